package importer_test

import (
	"os"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/inlay-dsp/inlay/engine/importer"
)

func (w workspace) givesTheUsualManifests() {
	w.Helper()
	if got := string(w.load(scenario, importer.Options{}).YAML()); got != w.read("camera.yaml") {
		w.Errorf("got:\n%s", got)
	}
	if got := string(w.load(resample, importer.Options{Cores: 2}).YAML()); got != w.read("resample.yaml") {
		w.Errorf("got:\n%s", got)
	}
}

func TestEncodingsAndLineEnds(t *testing.T) {
	encode := func(e encoding.Encoding, declared string) func(string) string {
		return func(text string) string {
			text, _ = e.NewEncoder().String(strings.Replace(text, `"UTF-8"?>`, `"`+declared+`"?><!-- caméra -->`, 1))
			return text
		}
	}
	for name, save := range map[string]func(string) string{
		"byte-order mark": encode(unicode.UTF8BOM, "UTF-8"),
		"UTF-16LE":        encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-8"),
		"UTF-16BE":        encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "UTF-16"),
		"Windows-1252":    encode(charmap.Windows1252, "windows-1252"),
		"CRLF":            strings.NewReplacer("\n", "\r\n").Replace,
		"CR":              strings.NewReplacer("\n", "\r").Replace,
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorkspace(t)
			for _, file := range []string{scenario, top, edges, slam, bsh, resample, "camera/.project"} {
				w.write(file, save(w.read(file)))
			}
			w.givesTheUsualManifests()
		})
	}
}

func TestPaths(t *testing.T) {
	for name, edits := range map[string][]edit{
		"Windows": {
			{scenario, "/org.example.camera/Algo/top.pi", `\Org.Example.Camera\algo\TOP.pi`}, {top, "Algo/edges.pi", `ALGO\Edges.PI`},
			{top, "Code/Scripts/cut.bsh", `code\scripts\Cut.bsh`}, {top, "Code/include/camera.h", `C:\work\camera.h`},
		},
		"from the workspace": {{top, "Algo/edges.pi", "org.example.camera/Algo/edges.pi"}, {top, "Code/Scripts", "/org.example.camera/Code/Scripts"}},
		"renamed project":    {{"camera/.project", "org.example", "org.other"}},
	} {
		t.Run(name, func(t *testing.T) { newWorkspace(t, edits...).givesTheUsualManifests() })
	}
}

func TestGraphInAnotherProject(t *testing.T) {
	w := newWorkspace(t, edit{top, "Algo/edges.pi", "/org.example.filters/Algo/edges.pi"})
	w.write("library/.project", "<projectDescription><name>org.example.filters</name></projectDescription>")
	w.write("library/Algo/edges.pi", w.read(edges))
	w.write(edges, "not this one")
	w.givesTheUsualManifests()
}

func TestProjectWithoutItsProjectFile(t *testing.T) {
	w := newWorkspace(t)
	w.check(os.Remove(w.path("camera/.project")))
	w.contains(w.load(scenario, importer.Options{}).Warnings.Error(), `no project is called "org.example.camera"`)
}

func TestImportFromTheScenariosFolder(t *testing.T) {
	w := newWorkspace(t)
	t.Chdir(w.path("camera/Scenarios"))
	w.contains(string(workspace{t, "."}.load("dual.scenario", importer.Options{}).YAML()), w.read("camera.yaml"))
}

func TestScriptWithACommentInALegacyCodePage(t *testing.T) {
	w := newWorkspace(t, edit{bsh, "its own", "its own caf\xe9"})
	w.contains(string(w.load(scenario, importer.Options{}).YAML()), "its own café")
}
