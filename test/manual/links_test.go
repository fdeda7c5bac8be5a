package manual

import (
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	link        = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	codeSpan    = regexp.MustCompile("`[^`]+`")
	heading     = regexp.MustCompile(`(?m)^#+ (.*)`)
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
)

// anchors returns the names that GitHub gives to the headings.
func (p page) anchors() (names []string) {
	for _, found := range heading.FindAllStringSubmatch(p.prose, -1) {
		names = append(names, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(found[1]), ""), " ", "-"))
	}
	return names
}

func inCheckout(name string) bool {
	_, err := os.Stat(filepath.Join(checkout, name))
	return err == nil
}

func TestLinksResolve(t *testing.T) {
	for _, p := range readPages(t) {
		for _, found := range link.FindAllStringSubmatch(codeSpan.ReplaceAllString(p.prose, ""), -1) {
			if strings.Contains(found[1], "://") {
				continue
			}
			file, anchor, _ := strings.Cut(found[1], "#")
			target := p.name
			if file != "" {
				target = path.Join(path.Dir(p.name), file)
			}
			if !filepath.IsLocal(target) || !inCheckout(target) {
				t.Errorf("%s links to %s, which is not in the checkout", p.name, found[1])
			} else if anchor != "" && !slices.Contains(readPage(t, target).anchors(), anchor) {
				t.Errorf("%s links to %s, which has no such heading", p.name, found[1])
			}
		}
	}
}

func TestTheReadmeLinksToEveryPage(t *testing.T) {
	pages := readPages(t)
	for _, p := range pages[1:] {
		if !strings.Contains(pages[0].prose, "("+p.name+")") {
			t.Errorf("it lacks %s", p.name)
		}
	}
}

// Commands that cannot run here must at least name things that exist.
func TestPathsTargetsAndTestsExist(t *testing.T) {
	var (
		sourcePath = regexp.MustCompile("[\\s`=](?:\\./)?((?:api|charts|cmd|config|controllers|engine|hack|manifest|test|\\.ci)/[\\w/.-]*\\w)")
		makeTarget = regexp.MustCompile("(?m)(?:^|`)make ([a-z][a-z-]*)")
		testName   = regexp.MustCompile(`[^/\w]((?:Test|Benchmark|Fuzz)[A-Z]\w+)`)
	)
	makefile := readFile(t, filepath.Join(checkout, "Makefile"))
	tests := testsIn(t, ".")
	for _, p := range readPages(t) {
		text := readFile(t, filepath.Join(checkout, p.name))
		for _, found := range sourcePath.FindAllStringSubmatch(text, -1) {
			if !inCheckout(found[1]) {
				t.Errorf("%s names %s, which is not in the checkout", p.name, found[1])
			}
		}
		for _, found := range makeTarget.FindAllStringSubmatch(text, -1) {
			// The artifact's Makefile has run.
			if found[1] != "run" && !strings.Contains(makefile, "\n"+found[1]+":") {
				t.Errorf("%s has make %s, which the Makefile lacks", p.name, found[1])
			}
		}
		for _, found := range testName.FindAllStringSubmatch(text, -1) {
			if name := found[1]; !strings.Contains(tests, "func "+name+"(") {
				t.Errorf("%s names %s, which does not exist", p.name, name)
			}
		}
	}
}

// A pattern that matches nothing would let go test pass in silence.
func TestGoTestCommandsSelectSomething(t *testing.T) {
	var (
		command   = regexp.MustCompile("go test [^`#\n]*")
		directory = regexp.MustCompile(` \./([\w/]+)(?: |$)`)
		selection = regexp.MustCompile(`-(run|bench)[ =]'?(\w+)`)
		prefix    = map[string]string{"run": "Test", "bench": "Benchmark"}
	)
	for _, p := range readPages(t) {
		for _, line := range command.FindAllString(readFile(t, filepath.Join(checkout, p.name)), -1) {
			dir := directory.FindStringSubmatch(line)
			if dir == nil {
				continue
			}
			tests := testsIn(t, dir[1])
			for _, s := range selection.FindAllStringSubmatch(line, -1) {
				if !regexp.MustCompile(`func ` + prefix[s[1]] + `\w*` + strings.TrimPrefix(s[2], prefix[s[1]])).MatchString(tests) {
					t.Errorf("%s: %s selects nothing in %s", p.name, s[0], dir[1])
				}
			}
		}
	}
}

// testsIn returns the text of the test files in and below a folder.
func testsIn(t *testing.T, dir string) string {
	var tests strings.Builder
	check(t, filepath.WalkDir(filepath.Join(checkout, dir), func(name string, _ os.DirEntry, err error) error {
		if strings.HasSuffix(name, "_test.go") {
			tests.WriteString(readFile(t, name))
		}
		return err
	}))
	return tests.String()
}
