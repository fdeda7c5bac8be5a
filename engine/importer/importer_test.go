package importer_test

import (
	"errors"
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/importer"
)

var update = flag.Bool("update", false, "rewrite the expected manifests")

// The files of testdata.
const (
	scenario = "camera/Scenarios/dual.scenario"
	top      = "camera/Algo/top.pi"
	edges    = "camera/Algo/edges.pi"
	slam     = "camera/Archi/dual.slam"
	bsh      = "camera/Code/Scripts/cut.bsh"
	resample = "resample.xml"
)

// workspace is a copy of testdata.
type workspace struct {
	*testing.T
	dir string
}

// edit replaces the first old in a file.
type edit struct{ file, old, new string }

func newWorkspace(t *testing.T, edits ...edit) workspace {
	t.Helper()
	w := workspace{t, t.TempDir()}
	w.check(os.CopyFS(w.dir, os.DirFS("testdata")))
	for _, e := range edits {
		if !strings.Contains(w.read(e.file), e.old) {
			t.Fatalf("%s has no %s", e.file, e.old)
		}
		w.write(e.file, strings.Replace(w.read(e.file), e.old, e.new, 1))
	}
	return w
}

func (w workspace) check(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func (w workspace) path(file string) string { return filepath.Join(w.dir, file) }

func (w workspace) read(file string) string {
	w.Helper()
	content, err := os.ReadFile(w.path(file))
	w.check(err)
	return string(content)
}

func (w workspace) write(file, content string) {
	w.Helper()
	w.check(os.MkdirAll(filepath.Dir(w.path(file)), 0o750))
	w.check(os.WriteFile(w.path(file), []byte(content), 0o600))
}

// load imports a file that must give an app which builds.
func (w workspace) load(file string, opts importer.Options) *importer.Result {
	w.Helper()
	result, err := importer.File(w.path(file), opts)
	w.check(err)
	if strings.Contains(result.Warnings.Error(), "needs an edit") {
		w.Fatalf("%v\n%s", result.Warnings, result.YAML())
	}
	return result
}

func (w workspace) contains(got string, wants ...string) {
	w.Helper()
	for _, want := range wants {
		if !strings.Contains(got, want) {
			w.Errorf("want %q in:\n%s", want, got)
		}
	}
}

// refuses checks that an import fails with one kind of problem, in a place such as top.pi:7.
func (w workspace) refuses(file string, opts importer.Options, place, cause string) {
	w.Helper()
	_, err := importer.File(w.path(file), opts)
	problems, ok := errors.AsType[diag.List](err)
	if !ok {
		w.Fatalf("got %v, want a list of problems", err)
	}
	w.contains(problems[0].String(), place+":", cause, "fix: ")
}

func TestManifests(t *testing.T) {
	for file, c := range map[string]struct {
		golden string
		opts   importer.Options
	}{scenario: {golden: "camera.yaml"}, resample: {"resample.yaml", importer.Options{Cores: 2}}} {
		w := workspace{t, "testdata"}
		result := w.load(file, c.opts)
		if *update {
			w.write(c.golden, string(result.YAML()))
		}
		if got := string(result.YAML()); got != w.read(c.golden) || len(result.Warnings) > 0 {
			t.Errorf("%s gives the warnings %q and:\n%s", file, result.Warnings.Error(), got)
		}
	}
}

func TestOptionsThatMeanNothingAreRefused(t *testing.T) {
	w := workspace{t, "testdata"}
	w.refuses(scenario, importer.Options{Cores: 2}, "dual.scenario", "--cores")
	w.refuses(top, importer.Options{Bits: true}, "top.pi", "--bits")
	w.refuses(top, importer.Options{Cores: 65}, "top.pi", "65 cores")
	w.refuses(slam, importer.Options{Memory: "64K"}, "dual.slam", "64Ki")
	w.refuses(resample, importer.Options{Parameters: map[string]string{"n": "1"}}, resample, "--param")
	w.refuses(scenario, importer.Options{Parameters: map[string]string{"widht": "1"}}, "top.pi", `did you mean "width"`)
	w.refuses(scenario, importer.Options{Parameters: map[string]string{"gain": "1"}}, "top.pi", `did you mean "Edges/gain"`)
	w.refuses(scenario, importer.Options{TypeSizes: map[string]int64{"uchr": 1}}, "top.pi", `did you mean "uchar"`)
}

func TestFilesThatAreNoGraphAreRefused(t *testing.T) {
	w := newWorkspace(t)
	for content, cause := range map[string]string{
		"": "no XML element", "<html/>": "no format", "<sdf3>": "well-formed", "<sdf3/><sdf3/>": "second XML document",
		strings.Repeat("<a>", 100):                            "nested deeper",
		"<a>" + strings.Repeat("<b/>", 1_000_000) + "</a>":    "limit of 1000000 elements",
		strings.Repeat(" ", 33<<20):                           "32 MiB",
		`<!DOCTYPE a [<!ENTITY e SYSTEM "e.txt">]><a>&e;</a>`: "entity",
	} {
		w.write("bad.xml", content)
		w.refuses("bad.xml", importer.Options{}, "bad.xml", cause)
	}
	w.refuses("none.xml", importer.Options{}, "none.xml", "cannot read")
	w.refuses("camera", importer.Options{}, "camera", "cannot read")
}

// FuzzFile replaces one file of the project.
func FuzzFile(f *testing.F) {
	files := []string{scenario, top, edges, slam, resample}
	for i, file := range files {
		content, err := os.ReadFile(filepath.Join("testdata", file))
		if err != nil {
			f.Fatal(err)
		}
		f.Add(uint8(i), string(content))
	}
	f.Fuzz(func(t *testing.T, which uint8, content string) {
		w, file := newWorkspace(t), files[int(which)%len(files)]
		w.write(file, content)
		for _, entry := range []string{file, scenario} {
			result, err := importer.File(w.path(entry), importer.Options{})
			if problems, ok := errors.AsType[diag.List](err); err == nil {
				result.YAML()
			} else if !ok || problems[0].File == "" || problems[0].Fix == "" {
				t.Errorf("%#v has no place or no fix", err)
			}
		}
	})
}
