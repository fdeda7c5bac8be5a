// Package schema holds the CUE schema of the two resources, and checks documents against it.
//
// It checks shape alone: fields, types, choices and bounds. No script is run and no name is looked up;
// engine.Check and engine.CheckBoard do that.
package schema

import (
	_ "embed"
	"encoding/json"
	"errors"
	"sync"

	"cuelang.org/go/cue"
	"cuelang.org/go/cue/cuecontext"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/engine/diag"
)

// ImportPath is what a CUE file imports to get the schema.
const ImportPath = "github.com/inlay-dsp/inlay/api/schema"

// Source is the schema, as CUE.
//
//go:embed schema.cue
var Source string

var shapes = sync.OnceValue(func() map[diag.Subject]*shape {
	root := cuecontext.New().CompileString(Source)
	all := map[diag.Subject]*shape{}
	for _, kind := range []diag.Subject{diag.App, diag.Board} {
		all[kind] = newShape(root.LookupPath(cue.MakePath(cue.Def(string(kind)))))
	}
	return all
})

// ValidateApp checks the spec of an app.
func ValidateApp(app *v1alpha1.DataflowApp) diag.List {
	return validateSpec(diag.App, app.Name, app.Spec)
}

// ValidateBoard checks the spec of a board.
func ValidateBoard(board *v1alpha1.TargetBoard) diag.List {
	return validateSpec(diag.Board, board.Name, board.Spec)
}

// Validate checks a whole document of the given kind. It also returns the document as it was probably meant,
// which decodes into the kind's Go type whatever the problems, without the fields that only a cluster sets.
func Validate(kind diag.Subject, document *Value) (*Value, diag.List) {
	return validate(kind, document.Get("metadata").Get("name").Spelling(), document, shapes()[kind], "")
}

func validateSpec[Spec any](kind diag.Subject, name string, spec Spec) diag.List {
	data, err := json.Marshal(spec)
	var documents []*Value
	if err == nil {
		documents, err = ParseJSON("", string(data))
	}
	var problems diag.List
	switch {
	case err == nil:
		_, problems = validate(kind, name, documents[0], shapes()[kind].fields["spec"], diag.Spec)
	case !errors.As(err, &problems):
		problems.Add(kind, diag.Spec, err.Error(), "")
	}
	for i := range problems {
		problems[i].Subject, problems[i].Line = kind, 0
	}
	return problems
}

func validate(kind diag.Subject, name string, v *Value, s *shape, path diag.Path) (*Value, diag.List) {
	c := checker{subject: kind, verdicts: map[scalar]bool{}}
	mended := c.check(v, s, path)
	for i := range c.problems {
		c.problems[i].Name = name
	}
	return mended, c.problems
}
