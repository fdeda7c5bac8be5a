package schema

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"cuelang.org/go/cue"
	"cuelang.org/go/cue/cuecontext"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/spec"
)

func document(spec string) string {
	return `{"apiVersion": "inlay.dev/v1alpha1", "kind": "DataflowApp", "metadata": {"name": "a"}, "spec": ` + spec + `}`
}

var mistakes = []struct{ spec, want string }{
	{`{"actors": [{"name": "a", "time": 3}, {"name": "b", "time": "x"}]}`, ""},
	{`{"actros": []}`, "spec.actros: unknown field \"actros\"\n  fix: did you mean \"actors\"?"},
	{`{}`, "spec.actors: the field \"actors\" is missing or empty\n  fix: add it, as a list"},
	{`{"actors": {"name": "a"}}`, "spec.actors: expected a list, found an object\n  fix: put it in brackets, or start each item with \"- \""},
	{`{"actors": [{"name": 7}]}`, "spec.actors[0].name: expected a string, found the number 7\n  fix: quote it: \"7\""},
	{`{"actors": [], "memory": {"merge": "all"}}`, "spec.memory.merge: \"all\" is not one of All, Smallest, None\n  fix: did you mean \"All\"?"},
	{`{"actors": [], "suspend": "true"}`, "spec.suspend: expected true or false, found the string \"true\"\n  fix: write true or false, without quotes"},
	{`{"actors": [], "rollout": {"maxConcurrent": 0}}`, "spec.rollout.maxConcurrent: 0 is out of range\n  fix: write an integer from 1 to 2147483647"},
	{`{"actors": [], "boards": {"names": [""]}}`, "spec.boards.names[0]: the string \"\" is out of range\n  fix: write a string of 1 to 253 characters"},
	{`{"actors": [], "parameters": {"x": 0.5}}`, "spec.parameters.x: 0.5 is not a whole number, and Kubernetes takes only an integer or a string here\n" +
		"  fix: write a whole number; where a fraction is allowed, quote it: \"0.5\""},
}

// The walk over a shape must come to the verdict of CUE itself, and word it well.
func TestMistakes(t *testing.T) {
	context := cuecontext.New()
	definition := context.CompileString(Source).LookupPath(cue.ParsePath("#DataflowApp"))
	for _, c := range mistakes {
		values, err := ParseJSON("", document(c.spec))
		if err != nil {
			t.Fatal(err)
		}
		_, problems := Validate(diag.App, values[0])
		if got := strings.TrimPrefix(problems.Error(), "DataflowApp a: "); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.spec, got, c.want)
		}
		if err := definition.Unify(context.CompileString(document(c.spec))).Validate(cue.Concrete(true)); (err == nil) != (c.want == "") {
			t.Errorf("%s: CUE says %v", c.spec, err)
		}
	}
}

func TestTypedResources(t *testing.T) {
	app := &v1alpha1.DataflowApp{}
	app.Name, app.Spec.Actors, app.Spec.Memory.Reuse = "a", []spec.Actor{{Name: "x", Kind: "Spoon"}}, "Timd"
	if problems := ValidateApp(app); len(problems) != 2 || problems[0].Path != "spec.actors[0].kind" || problems[1].Fix != `did you mean "Timed"?` {
		t.Errorf("app: %v", problems)
	}
	board := &v1alpha1.TargetBoard{}
	board.Spec.Flash = &v1alpha1.Flash{PodTemplate: "p", Parameters: map[string]string{}}
	for i := range 65 {
		if problems := ValidateBoard(board); problems != nil {
			t.Fatal(problems)
		}
		board.Spec.Flash.Parameters[strings.Repeat("k", i+1)] = ""
	}
	if problems := ValidateBoard(board); len(problems) != 1 || problems[0].Path != "spec.flash.parameters" {
		t.Errorf("board: %v", problems)
	}
}

func TestProblemsAreCapped(t *testing.T) {
	values, _ := ParseJSON("", document(`{"actors": [`+strings.Repeat("1,", 3*MaxProblems)+`1]}`))
	if _, problems := Validate(diag.App, values[0]); len(problems) != MaxProblems+1 {
		t.Errorf("%d problems", len(problems))
	}
}

// What the standard library reads, we read alike, and whatever is read is mended into something that decodes.
func FuzzJSON(f *testing.F) {
	for _, c := range mistakes {
		f.Add(document(c.spec))
	}
	f.Add(`[1e3, -0, "\ud800", null, {"a": 1, "a": 2}] {}`)
	f.Add(strings.Repeat("[", 2*MaxDepth))
	f.Fuzz(func(t *testing.T, text string) {
		values, err := ParseJSON("", text)
		var theirs, ours any
		if json.Unmarshal([]byte(text), &theirs) == nil && strings.Count(text, "[")+strings.Count(text, "{") < MaxDepth {
			if err != nil || len(values) != 1 {
				t.Fatalf("%d values, %v", len(values), err)
			}
			if err := json.Unmarshal(values[0].appendJSON(nil), &ours); err != nil || !reflect.DeepEqual(ours, theirs) {
				t.Fatalf("read %v, want %v (%v)", ours, theirs, err)
			}
		}
		for _, v := range values {
			mended, _ := Validate(diag.App, v)
			if err := json.Unmarshal(mended.appendJSON(nil), &v1alpha1.DataflowApp{}); err != nil {
				t.Fatal(err)
			}
		}
	})
}
