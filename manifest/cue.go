package manifest

import (
	"context"
	"fmt"
	"path/filepath"
	"regexp"
	"runtime/metrics"
	"slices"
	"strings"
	"time"

	"cuelang.org/go/cue"
	"cuelang.org/go/cue/ast"
	"cuelang.org/go/cue/build"
	"cuelang.org/go/cue/cuecontext"
	cueerrors "cuelang.org/go/cue/errors"
	"cuelang.org/go/cue/parser"
	"cuelang.org/go/cue/token"

	"github.com/inlay-dsp/inlay/api/schema"
	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/engine/diag"
)

// Limits on evaluating CUE, which is a program and can be made to run without end.
const (
	MaxCUETime   = time.Minute
	MaxCUEMemory = 1 << 30
)

const schemaFile = "<schema>"

var looksLikeCUE = regexp.MustCompile(`\A(\s*//.*\n)*\s*(package \w+\s|import [("])`)

// cuePackage is the files of one folder that have the same package clause, or one file that has none.
type cuePackage []*ast.File

func (r *reader) addCUE(name, content string) error {
	file, err := parser.ParseFile(name, content)
	if err != nil {
		return cueProblems(name, err)
	}
	for i, files := range r.packages {
		if pkg := file.PackageName(); pkg != "" && pkg == files[0].PackageName() && filepath.Dir(name) == filepath.Dir(files[0].Filename) {
			r.packages[i] = append(files, file)
			return nil
		}
	}
	r.packages = append(r.packages, cuePackage{file})
	return nil
}

// evaluateCUE returns the resources in a package. CUE cannot be interrupted, so past a limit it is left running.
func evaluateCUE(ctx context.Context, files cuePackage) ([]*schema.Value, diag.List) {
	var documents []*schema.Value
	done := make(chan diag.List, 1)
	go func() {
		var problems diag.List
		documents, problems = files.resources()
		done <- problems
	}()
	at, before := schema.Position{File: files[0].Filename}, heapBytes()
	const fix = "look for a comprehension or a range that is larger than meant"
	for tick, deadline := time.Tick(10*time.Millisecond), time.After(MaxCUETime); ; {
		select {
		case problems := <-done:
			return documents, problems
		case <-ctx.Done():
			return nil, at.Problem("interrupted", "")
		case <-deadline:
			return nil, at.Problem(fmt.Sprintf("the CUE takes more than %v to evaluate", MaxCUETime), fix)
		case <-tick:
			if heapBytes() > before+MaxCUEMemory {
				return nil, at.Problem(fmt.Sprintf("the CUE takes more than %d MiB to evaluate", MaxCUEMemory>>20), fix)
			}
		}
	}
}

func heapBytes() uint64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// resources evaluates the package. If the schema refuses it, the same mistakes get the same
// words as in YAML: it is evaluated again against a schema that takes anything, and checked afterwards.
func (p cuePackage) resources() ([]*schema.Value, diag.List) {
	documents, problems := p.evaluate(schema.Source)
	if problems == nil {
		return documents, nil
	}
	documents, others := p.evaluate(openSchema())
	if others != nil {
		return nil, others
	}
	var trial Set
	if trial.addAll(documents, nil); trial.AllProblems() != nil {
		return documents, nil
	}
	return nil, problems
}

var definition = regexp.MustCompile(`(?m)^#\w+`)

func openSchema() string {
	source := "package schema\n" + strings.Join(definition.FindAllString(schema.Source, -1), ": _\n") + ": _\n"
	for _, kind := range []diag.Subject{diag.App, diag.Board} {
		source += fmt.Sprintf("#%s: {apiVersion: %q, kind: %[1]q, ...}\n", kind, v1alpha1.GroupVersion)
	}
	return source
}

func (p cuePackage) evaluate(schemaSource string) ([]*schema.Value, diag.List) {
	name, loader := p[0].Filename, build.NewContext()
	var problems diag.List
	instance := loader.NewInstance("", func(pos token.Pos, path string) *build.Instance {
		if path != schema.ImportPath {
			if first, _, _ := strings.Cut(path, "/"); strings.Contains(first, ".") {
				problems = append(problems, schema.Position{File: pos.Filename(), Line: pos.Line()}.Problem(
					fmt.Sprintf("cannot import %q: only CUE's own packages and %q are built in", path, schema.ImportPath),
					"for other modules, run `cue export` and pass its output with -f -")...)
			}
			return nil
		}
		imported := loader.NewInstance("", nil)
		imported.ImportPath = path
		if file, err := parser.ParseFile(schemaFile, schemaSource); err == nil {
			_ = imported.AddSyntax(file) // it fails only for a second package name
		}
		return imported
	})
	for _, file := range p {
		if err := instance.AddSyntax(file); err != nil {
			return nil, cueProblems(name, err)
		}
	}
	root := cuecontext.New().BuildInstance(instance)
	if problems != nil {
		return nil, problems
	}
	if err := root.Validate(); err != nil {
		return nil, cueProblems(name, err)
	}
	r := cueReader{}
	r.find(root, schema.Position{File: name, Line: 1}, 0)
	return r.documents, r.problems
}

type cueReader struct {
	budget    schema.Budget
	documents []*schema.Value
	problems  diag.List
}

// find collects every struct that has an apiVersion and a kind, however it is nested.
func (r *cueReader) find(v cue.Value, at schema.Position, depth int) {
	at = position(v, at)
	if v.LookupPath(cue.ParsePath("apiVersion")).Exists() && v.LookupPath(cue.ParsePath("kind")).Exists() {
		if err := v.Validate(cue.Concrete(true)); err != nil {
			r.problems = append(r.problems, cueProblems(at.File, err)...)
		} else if document, err := r.value(v, at, 0); err != nil {
			r.problems = append(r.problems, inFile(at.File, err)...)
		} else {
			r.documents = append(r.documents, document)
		}
		return
	}
	if err := v.Err(); err != nil && depth == 0 {
		r.problems = append(r.problems, cueProblems(at.File, err)...)
	}
	for members := membersOf(v); members != nil && depth < schema.MaxDepth && members.Next(); {
		r.find(members.Value(), at, depth+1)
	}
}

func (r *cueReader) value(v cue.Value, at schema.Position, depth int) (*schema.Value, error) {
	if err := r.budget.Spend(at, depth); err != nil {
		return nil, err
	}
	v, _ = v.Default()
	members := membersOf(v)
	if members == nil {
		data, err := v.MarshalJSON()
		if err != nil {
			return nil, cueProblems(at.File, err)
		}
		scalars, err := schema.ParseJSON(at.File, string(data))
		if err != nil {
			return nil, err
		}
		scalars[0].Position, scalars[0].TextLine = at, textLine(v, at)
		return scalars[0], nil
	}
	result := &schema.Value{Kind: schema.Object, Position: at}
	if v.Kind() == cue.ListKind {
		result.Kind = schema.List
	}
	for members.Next() {
		member, err := r.value(members.Value(), position(members.Value(), at), depth+1)
		switch {
		case err != nil:
			return nil, err
		case result.Kind == schema.List:
			result.Items = append(result.Items, member)
		default:
			key := &schema.Value{Kind: schema.String, Text: members.Selector().Unquoted(), Position: member.Position}
			result.Fields = append(result.Fields, schema.Field{Key: key, Value: member})
		}
	}
	return result, nil
}

// membersOf returns nil for a scalar.
func membersOf(v cue.Value) *cue.Iterator {
	if items, err := v.List(); err == nil {
		return &items
	}
	if fields, err := v.Fields(); err == nil && v.IncompleteKind() == cue.StructKind {
		return fields
	}
	return nil
}

// sources returns the syntax that makes up a value, without the schema's.
func sources(v cue.Value) []ast.Node {
	parts := []cue.Value{v}
	if op, operands := v.Expr(); op == cue.AndOp {
		parts = append(operands, v)
	}
	var nodes []ast.Node
	for _, part := range parts {
		if node := part.Source(); node != nil && isUsers(node.Pos()) {
			nodes = append(nodes, node)
		}
	}
	return nodes
}

func isUsers(pos token.Pos) bool {
	return pos.IsValid() && pos.Filename() != schemaFile && pos.Filename() != ""
}

func position(v cue.Value, outer schema.Position) schema.Position {
	pos := v.Pos()
	if !isUsers(pos) {
		nodes := sources(v)
		if nodes == nil {
			return outer
		}
		pos = nodes[0].Pos()
	}
	return schema.Position{File: pos.Filename(), Line: pos.Line()}
}

// textLine finds the first line of a string that is written between triple quotes.
func textLine(v cue.Value, at schema.Position) int {
	if text, _ := v.String(); !strings.Contains(text, "\n") {
		return 0
	}
	for _, node := range sources(v) {
		if field, ok := node.(*ast.Field); ok {
			node = field.Value
		}
		if literal, ok := node.(*ast.BasicLit); ok && strings.Contains(literal.Value, "\n") && literal.Pos().Filename() == at.File {
			return literal.Pos().Line() + 1
		}
	}
	return 0
}

// cueProblems keeps one of CUE's errors for each field.
func cueProblems(file string, err error) diag.List {
	var problems diag.List
	for _, e := range cueerrors.Errors(err) {
		format, args := e.Msg()
		problem := diag.Problem{File: file, Path: diag.Path(strings.Join(e.Path(), ".")), Cause: fmt.Sprintf("%.300s", fmt.Sprintf(format, args...)), Fix: "correct the CUE here"}
		if format == "" {
			problem.Cause = e.Error()
		}
		positions := cueerrors.Positions(e)
		if i := slices.IndexFunc(positions, isUsers); i >= 0 {
			problem.File, problem.Line = positions[i].Filename(), positions[i].Line()
		}
		if last := len(problems) - 1; last >= 0 && problem.Path != "" && problems[last].Path == problem.Path {
			problems[last] = problem
		} else if len(problems) < schema.MaxProblems {
			problems = append(problems, problem)
		}
	}
	return problems
}
