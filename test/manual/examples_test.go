package manual

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// testedElsewhere has the blocks that their own packages test.
var testedElsewhere = map[string]string{
	"docs/cli.md":         "console", // cmd/inlay
	"docs/dataflowapp.md": "yaml",
	"docs/targetboard.md": "yaml",
	"docs/graphs.md":      "yaml", // engine/graph
	"docs/scripts.md":     "yaml",
	"docs/install.md":     "yaml", // test/e2e
}

// elsewhere has the starts of the commands that are not run here.
var elsewhere = []string{
	// These need a cluster or a registry. test/e2e has their like.
	"kubectl ", "helm ", "export KUBECONFIG=",
	// These build or test the checkout itself.
	"make build", "make demo", "make test", "make bench", "make image", "make dist", "go ", `ln -s inlay "$(go env`,
	// These need a cross compiler. test/firmware has the first.
	"make -C out run ITERATIONS=3    # cross-compiles", "make -C out CGT=",
}

// excerpts has, by language, the files that a listing without a name is taken from.
var excerpts = map[string]string{
	"c":      "out/inlay_core_*.c",
	"json":   "out/layout.json",
	"java":   "engine/importer/testdata/camera/Code/Scripts/*.bsh",
	"python": "camera.yaml",
}

var fileName = regexp.MustCompile(`^(?:#|//) ([\w/]+\.\w+)\n`)

// reader follows one page.
type reader struct {
	*testing.T
	dir string
}

func TestExamples(t *testing.T) {
	bin := t.TempDir()
	if output, err := exec.CommandContext(t.Context(), "go", "build", "-ldflags=-s -w", "-o", bin, checkout+"/cmd/inlay").CombinedOutput(); err != nil {
		t.Fatalf("go build: %v\n%s", err, output)
	}
	for _, p := range readPages(t) {
		t.Run(filepath.Base(p.name), func(t *testing.T) {
			t.Parallel()
			r := newReader(t, filepath.Join(bin, "inlay"))
			for _, b := range excerptsLast(p.blocks) {
				if other, ok := testedElsewhere[p.name]; ok && other == b.language {
					continue
				}
				if err := r.follow(b); err != nil {
					t.Fatalf("%s:%d: %v", p.name, b.line, err)
				}
			}
		})
	}
}

// excerptsLast lets a page show a file before the command that makes it.
func excerptsLast(blocks []block) []block {
	var first, last []block
	for _, b := range blocks {
		if excerpts[b.language] != "" && !fileName.MatchString(b.text) {
			last = append(last, b)
		} else {
			first = append(first, b)
		}
	}
	return append(first, last...)
}

// newReader prepares a folder that looks like a checkout after make build.
func newReader(t *testing.T, inlay string) reader {
	r := reader{t, t.TempDir()}
	for _, name := range []string{"config", "engine"} {
		source, err := filepath.Abs(filepath.Join(checkout, name))
		check(t, err)
		check(t, os.Symlink(source, filepath.Join(r.dir, name)))
	}
	check(t, os.Mkdir(filepath.Join(r.dir, "bin"), 0o755))
	check(t, os.Symlink(inlay, filepath.Join(r.dir, "bin", "inlay")))
	return r
}

func (r reader) follow(b block) error {
	if found := fileName.FindStringSubmatch(b.text); found != nil {
		r.save(found[1], b.text)
		return nil
	}
	switch b.language {
	case "console":
		return r.session(b.text)
	case "sh":
		return r.script(b.text)
	case "diff":
		return r.patch(b.text)
	case "yaml":
		return r.manifests(b.text)
	}
	if strings.HasPrefix(b.text, "#include") {
		return r.compile(b.text)
	}
	if files, ok := excerpts[b.language]; ok {
		return r.excerpt(b.text, files)
	}
	return fmt.Errorf("nothing tests a block of %q", b.language)
}

func (r reader) save(name, text string) {
	path := filepath.Join(r.dir, name)
	check(r.T, os.MkdirAll(filepath.Dir(path), 0o755))
	check(r.T, os.WriteFile(path, []byte(text), 0o644))
}

// shell returns both streams of some commands.
func (r reader) shell(commands, input string) (string, error) {
	cmd := exec.CommandContext(r.Context(), "sh", "-ec", commands)
	cmd.Dir, cmd.Stdin = r.dir, strings.NewReader(input)
	// A make that runs the tests must not pass its options to the artifact's.
	cmd.Env = append(os.Environ(), "PATH="+filepath.Join(r.dir, "bin")+":"+os.Getenv("PATH"), "MAKEFLAGS=", "MAKELEVEL=")
	output, err := cmd.CombinedOutput()
	if err != nil {
		err = fmt.Errorf("%s: %w\n%s", commands, err, output)
	}
	return string(output), err
}

func (r reader) script(text string) error {
	lines := strings.Split(strings.ReplaceAll(text, "\\\n", ""), "\n")
	lines = slices.DeleteFunc(lines, func(line string) bool {
		return slices.ContainsFunc(elsewhere, func(start string) bool { return strings.HasPrefix(line, start) })
	})
	_, err := r.shell(strings.Join(lines, "\n"), "")
	return err
}

// session lets a command fail if the page shows what it prints.
func (r reader) session(text string) error {
	for _, exchange := range strings.Split("\n"+text, "\n$ ")[1:] {
		command, want, _ := strings.Cut(exchange, "\n")
		got, err := r.shell(command, "")
		if want == "" && err != nil {
			return err
		}
		if want != "" && !shows(want, got) {
			return fmt.Errorf("$ %s\n%s\nThe manual has:\n%s", command, got, want)
		}
	}
	return nil
}

func shows(want, got string) bool {
	pattern := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(want)), `\.\.\.`, ".*")
	return regexp.MustCompile(`(?s)\A` + pattern + `\z`).MatchString(strings.TrimSpace(got))
}

func (r reader) patch(text string) error {
	header, hunks, _ := strings.Cut(text, "\n")
	name := strings.TrimPrefix(header, "--- ")
	file := readFile(r.T, filepath.Join(r.dir, name))
	for hunk := range strings.SplitSeq(hunks, "@@\n") {
		before, after := "\n", "\n"
		for line := range strings.Lines(hunk) {
			if line[0] != '+' {
				before += line[1:]
			}
			if line[0] != '-' {
				after += line[1:]
			}
		}
		if n := strings.Count(file, before); n != 1 {
			return fmt.Errorf("%s has this %d times:%s", name, n, before)
		}
		file = strings.Replace(file, before, after, 1)
	}
	r.save(name, file)
	return nil
}

// compile checks C against the headers of the artifact that the page has built in out.
func (r reader) compile(text string) error {
	_, err := r.shell("cc -std=c11 -Wall -Werror -fsyntax-only -I out -x c -", text)
	return err
}

func (r reader) excerpt(text, files string) error {
	whole, err := r.shell("cat "+files, "")
	squeeze := func(text string) string { return strings.Join(strings.Fields(text), "") }
	if err == nil && !strings.Contains(squeeze(whole), squeeze(text)) {
		err = fmt.Errorf("this is not part of %s:\n%.4000s", files, whole)
	}
	return err
}
