package manifest

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"sigs.k8s.io/yaml"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/engine/diag"
)

const head = "apiVersion: inlay.dev/v1alpha1\nkind: DataflowApp\nmetadata: {name: café}\nspec:\n"

const clean = `apiVersion: inlay.dev/v1alpha1
kind: DataflowApp
metadata: {name: pipe}
spec:
  # Größe
  parameters: {size: 16, "n": size*2}
  actors:
  - name: a
    script: |
      x = 1
      y = 2
`

const cleanCUE = `package pipe

import "github.com/inlay-dsp/inlay/api/schema"

app: schema.#DataflowApp & {
	metadata: name: "pipe"
	spec: parameters: {size: 4 * 4, n: "size*2"}
	spec: actors: [{name: "a", script: """
		x = 1
		y = 2

		"""}]
}
`

// files is a folder: each name and its content.
type files map[string]string

func (f files) read(t *testing.T, paths ...string) *Set {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, content := range f {
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o777), os.WriteFile(name, []byte(content), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	if paths == nil {
		paths = []string{"."}
	}
	return Read(t.Context(), paths, Options{Stdin: strings.NewReader(f["stdin"])})
}

func encoded(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	out, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	var want v1alpha1.DataflowApp
	asJSON, err := yaml.YAMLToJSON([]byte(clean))
	if err := errors.Join(err, json.Unmarshal(asJSON, &want)); err != nil {
		t.Fatal(err)
	}
	crlf := strings.ReplaceAll(clean, "\n", "\r\n")
	exported := strings.Replace(clean, "{name: pipe}", `{name: pipe, uid: 1-2, generation: 3, creationTimestamp: 2026-01-01T00:00:00Z,
  resourceVersion: "77", managedFields: [{fieldsV1: {"f:spec": {.: {}}}}]}`, 1) + "status: {conditions: [{type: Ready}], future: 1}\n"
	for name, f := range map[string]files{
		"clean":             {"a.yaml": clean},
		"byte-order mark":   {"a.yaml": "\uFEFF" + clean},
		"joined with marks": {"a.yaml": "\uFEFFkind: Other\n---\n\uFEFF" + clean},
		"UTF-16":            {"a.yaml": encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), crlf)},
		"UTF-16 unmarked":   {"a.yaml": encoded(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean)},
		"UTF-32":            {"a.yaml": encoded(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean)},
		"CRLF":              {"A.YML": crlf},
		"CR":                {"a.yaml": strings.ReplaceAll(clean, "\n", "\r")},
		"empty documents":   {"a.yaml": "---\n# nothing\n---\n\n---\n" + clean + "...\n---\n", "empty.yaml": ""},
		"hexadecimal":       {"a.yaml": strings.Replace(clean, "16", "0x10", 1)},
		"merge key":         {"a.yaml": strings.Replace(clean, "size: 16", "<<: {size: 16}", 1)},
		"exported":          {"a.yaml": exported},
		"list":              {"a.yaml": "apiVersion: v1\nkind: List\nitems:\n- " + strings.TrimRight(strings.ReplaceAll(exported, "\n", "\n  "), " ")},
		"JSON":              {"a.json": "\uFEFF" + string(asJSON) + "\r\n{}"},
		"CUE":               {"a.cue": cleanCUE},
		"CUE with CRLF":     {"a.cue": "\uFEFF" + strings.ReplaceAll(cleanCUE, "\n", "\r\n")},
		"CUE in two files":  {"a.cue": strings.Replace(cleanCUE, "4 * 4", "_size", 1), "b.cue": "package pipe\n_size: 16\n"},
		"among others": {
			"a.yaml": clean, "kustomization.yaml": "resources: [a.yaml]", "chart.yaml": "a: {{ .Values.a }}: [", "._a.yaml": "\x00\x05",
			"pod.yaml": "apiVersion: v1\nkind: Pod\n", "notes.md": "kind: DataflowApp", "old/a.yaml": clean, "words.json": `["a", 1]`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			set := f.read(t)
			if problems := set.AllProblems(); problems != nil || len(set.Apps) != 1 {
				t.Fatalf("%d apps: %v", len(set.Apps), problems)
			}
			if got := set.Apps[0].DataflowApp; !reflect.DeepEqual(got, want) {
				t.Errorf("got %+v\nwant %+v", got, want)
			}
		})
	}
}

func TestMessagesNameTheCause(t *testing.T) {
	var bomb strings.Builder
	bomb.WriteString("a: &a [x, x, x, x, x, x, x, x]\n")
	for c := 'b'; c < 'o'; c++ {
		fmt.Fprintf(&bomb, "%c: &%[1]c [%s]\n", c, strings.Repeat(fmt.Sprintf("*%c, ", c-1), 8))
	}
	for _, c := range []struct{ file, content, want string }{
		{"a.yaml", encoded(t, charmap.Windows1252, clean), "a.yaml:5: byte 0xF6 is not UTF-8"},
		{"a.yaml", head + "\tactors: []", "a.yaml:5: this is not YAML: the line is indented with a tab"},
		{"a.yaml", head + "  actors: [{name: a, time: min(1,2)}]", "within braces YAML ends one at a comma"},
		{"a.yaml", head + "  actors:\n" + strings.Repeat("  - name: a\n", 20) + "   time: 1\n  - name: b\n", "a.yaml:26: this is not YAML"},
		{"a.yaml", "```yaml\n" + clean + "```", "a.yaml:1: this is not YAML: the line is a Markdown code fence"},
		{"a.yaml", strings.Replace(clean, "kind: ", "kind:\u00a0", 1), "a.yaml:2: this is not YAML: a no-break space"},
		{"a.json", "// The app\n{\n\"kind\": \"DataflowApp\"}", "a.json:1: this is not JSON: invalid character '/'"},
		{"a.yaml", head + "  actors: []\n  parameters: {n: 4}", "a.yaml:6: DataflowApp café: spec.parameters.n: YAML reads the key n as false"},
		{"a.yaml", head + "  actors: []\n  parameters: {\"false\": 4}", "what YAML makes of a key n, N, no or off"},
		{"a.yaml", head + "  actors:\n  - name: a\n    inputs: [{name: y}]", "a.yaml:7: DataflowApp café: spec.actors[0].inputs[0].name: YAML reads y as the boolean true"},
		{"a.yaml", head + "  actors: []\n  parameters: {a: 010}", "YAML reads 010 as octal, which is 8"},
		{"a.yaml", head + "  actors: []\n  parameters: {a: 0xFFFFFFFF80000000}", `quote it: "0xFFFFFFFF80000000"`},
		{"a.yaml", head + "  actors: []\n  actors: []", `a.yaml:6: DataflowApp café: spec.actors: "actors" is given twice, first on line 5`},
		{"a.yaml", head + "  actors: [{name:a}]", "put a space after the colon"},
		{"a.yaml", strings.Replace(clean, "v1alpha1", "v1", 1), `a.yaml:1: DataflowApp pipe: apiVersion: "inlay.dev/v1" is not inlay.dev/v1alpha1`},
		{"a.yaml", strings.Replace(clean, "DataflowApp", "DataFlowApp", 1), `did you mean "DataflowApp"?`},
		{"a.yaml", clean + "---\n" + clean, "it is defined twice, first at a.yaml:1"},
		{"a.yaml", `<?xml version="1.0"?><graphml/>`, "convert it with `inlay import`"},
		{"a.yaml", "a: " + strings.Repeat("[", 100) + strings.Repeat("]", 100), "nest more than 64 deep"},
		{"a.yaml", "a: &a [*a]", "nest more than 64 deep"},
		{"a.yaml", bomb.String(), "aliases stand for more than"},
		{"a.json", "{\n\"kind\": \"DataflowApp\",\n", "the JSON ends too soon"},
		{"a.cue", strings.Replace(cleanCUE, "actors", "actros", 1), `a.cue:8: DataflowApp pipe: spec.actros: unknown field "actros"`},
		{"a.cue", strings.Replace(cleanCUE, "4 * 4", "4 & 5", 1), "a.cue:7: app.spec.parameters.size: conflicting values"},
		{"a.cue", strings.Replace(cleanCUE, "4 * 4", "int", 1), "incomplete value"},
		{"a.cue", "import \"example.com/x\"\na: x.y", `a.cue:1: cannot import "example.com/x"`},
		{"a.cue", "a: " + strings.Repeat("[", 100_000), "a.cue:1"},
	} {
		if got := (files{c.file: c.content}).read(t, c.file).AllProblems(); !strings.Contains(got.Error(), c.want) || got[0].Fix == "" {
			t.Errorf("%.200s\n got %.500v\nwant %s", c.content, got, c.want)
		}
	}
}

func TestPaths(t *testing.T) {
	if set := (files{"a.yaml": clean}).read(t, "a.yaml", ".", "./a.yaml"); len(set.Apps) != 1 || set.Problems != nil {
		t.Errorf("a file named twice: %v", set.Problems)
	}
	if set := (files{"stdin": cleanCUE}).read(t, "-", "-"); len(set.Apps) != 1 {
		t.Errorf("CUE on standard input: %v", set.Problems)
	}
	if set := (files{"app.yaml": clean}).read(t, "app.yml"); set.Problems[0].Fix != `did you mean "app.yaml"?` {
		t.Errorf("a misspelt file: %v", set.Problems)
	}
	if set := (files{"a.yaml": clean + "\t["}).read(t); set.Problems == nil {
		t.Error("a broken app in a folder was skipped")
	}
}

func TestLaterProblemsGetTheirLine(t *testing.T) {
	for name, c := range map[string]struct {
		content           string
		parameter, script int
	}{"a.yaml": {clean, 6, 11}, "a.cue": {cleanCUE, 7, 10}} {
		placed := files{name: c.content}.read(t).Apps[0].Place(diag.List{
			{Subject: diag.App, Path: "spec.parameters.size"}, {Subject: diag.App, Path: "spec.actors[0].script", ScriptLine: 2}, {Subject: diag.Board},
		})
		if placed[0].File != name || placed[0].Line != c.parameter || placed[1].Line != c.script || placed[2].File != "" {
			t.Errorf("%s: %v", name, placed)
		}
	}
}

func TestSources(t *testing.T) {
	set := files{
		"a.yaml":    clean + "  code: {sources: [{configMap: actors}, {configMap: actros2}]}\n",
		"maps.yaml": "apiVersion: v1\nkind: ConfigMap\nmetadata: {name: actors}\ndata: {a.c: \"int a;\\r\\n\"}\nbinaryData: {b.c: /w==}\n",
		"src/a.c":   "\xff\r\n", "src/a.o": "", "src/Makefile": "", "src/.a.c.swp": "", "src/sub/b.c": "",
	}.read(t)
	got, missing, problems := set.Sources(set.Apps[0])
	if fmt.Sprintf("%q", got) != `[{"a.c" "int a;\r\n"} {"b.c" "\xff"}]` || problems != nil || len(missing) != 1 || missing[0].Line != 12 {
		t.Errorf("ConfigMaps: %q, missing %v, problems %v", got, missing, problems)
	}
	if _, problems := ReadSources("src/a.c"); len(problems) != 1 || problems[0].Fix != "name src instead" {
		t.Errorf("a file: %v", problems)
	}
	if got, problems := ReadSources("src"); fmt.Sprintf("%q", got) != `[{"a.c" "\xff\r\n"}]` || problems != nil {
		t.Errorf("folder: %q, %v", got, problems)
	}
}

// A scalar that we take without complaint must mean to us what it means to kubectl.
func FuzzScalarsAgreeWithKubectl(f *testing.F) {
	for _, seed := range []string{"0x10", "0b11", "0o17", "1_000", "+5", "-0", "1e3", "2.0", "64K", "512Ki", "'010'", "1:30", "2026-01-01", "~", "y", "!!str 5", "08", ".5e1", "1__0"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, scalar string) {
		text := head + "  actors:\n  - name: a\n    time: " + scalar + "\n"
		set := Read(t.Context(), []string{Stdin}, Options{Stdin: strings.NewReader(text)})
		asJSON, err := yaml.YAMLToJSON([]byte(text))
		if len(set.Apps) != 1 || set.AllProblems() != nil || err != nil {
			return
		}
		var theirs v1alpha1.DataflowApp
		if err := json.Unmarshal(asJSON, &theirs); err != nil || !reflect.DeepEqual(theirs.Spec, set.Apps[0].Spec) {
			t.Errorf("%q: we read %+v, and kubectl %s (%v)", scalar, set.Apps[0].Spec, asJSON, err)
		}
	})
}

func FuzzRead(f *testing.F) {
	for _, seed := range []string{clean, cleanCUE, "- &a {<<: [*a]}", `{"kind": "List", "items": [{"kind": "ConfigMap"}]}`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, p := range Read(t.Context(), []string{Stdin}, Options{Stdin: strings.NewReader(text)}).AllProblems() {
			if p.File == "" || p.Fix == "" || strings.Contains(p.Cause, "internal error") {
				t.Error(p)
			}
		}
	})
}
