package manifest

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/validation"

	"github.com/inlay-dsp/inlay/api/schema"
	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/engine/diag"
)

// Set is what some files hold.
type Set struct {
	Apps   []*App
	Boards []*Board
	// Problems are those of no one resource: a file that cannot be read, say.
	Problems diag.List
	// Warnings do not stop a build.
	Warnings diag.List

	configMaps []*schema.Value
	defined    map[string]schema.Position
}

// App is a DataflowApp as it was probably meant, and where it was written.
type App struct {
	v1alpha1.DataflowApp
	Origin
}

// Board is a TargetBoard as it was probably meant, and where it was written.
type Board struct {
	v1alpha1.TargetBoard
	Origin
}

// Origin is the text that a resource was read from.
type Origin struct {
	// Problems are the mistakes in its shape.
	Problems diag.List

	subject  diag.Subject
	name     string
	document *schema.Value
}

// Place gives a name, file and line to the problems that are in this resource, and
// leaves out those that only repeat a mistake in its shape. It keeps the others as they are.
func (o *Origin) Place(problems diag.List) diag.List {
	var placed diag.List
	for _, p := range problems {
		if p.Subject == o.subject && o.document != nil {
			if slices.ContainsFunc(o.Problems, func(shape diag.Problem) bool { return within(p.Path, shape.Path) }) {
				continue
			}
			at := o.document.Locate(p)
			p.Name, p.File, p.Line = o.name, at.File, at.Line
		}
		placed = append(placed, p)
	}
	return placed
}

func within(inner, outer diag.Path) bool {
	rest, ok := strings.CutPrefix(string(inner), string(outer))
	return ok && (rest == "" || rest[0] == '.' || rest[0] == '[')
}

// Selects reports whether the app's spec.boards picks the board.
func (a *App) Selects(board *Board) bool {
	return sameNamespace(a.Namespace, board.Namespace) && a.Spec.Boards.Matcher()(&board.TargetBoard)
}

// sameNamespace allows for kubectl, which fills in a namespace that is left out.
func sameNamespace(a, b string) bool { return a == b || a == "" || b == "" }

// AllProblems returns the problems of the files and of every resource's shape.
func (s *Set) AllProblems() diag.List {
	problems := slices.Clone(s.Problems)
	for _, app := range s.Apps {
		problems = append(problems, app.Problems...)
	}
	for _, board := range s.Boards {
		problems = append(problems, board.Problems...)
	}
	return problems
}

func (s *Set) fail(problems diag.List) { s.Problems = append(s.Problems, problems...) }

func (s *Set) warn(at schema.Position, cause, fix string) {
	s.Warnings = append(s.Warnings, at.Problem(cause, fix)...)
}

func (s *Set) addAll(documents []*schema.Value, problems diag.List) {
	for _, document := range documents {
		s.add(document)
	}
	s.fail(problems)
}

var kinds = []string{v1alpha1.DataflowAppKind, v1alpha1.TargetBoardKind}

func (s *Set) add(document *schema.Value) {
	kind, version := document.Get("kind").Spelling(), document.Get("apiVersion").Spelling()
	group, _, _ := strings.Cut(version, "/")
	_, ourGroup := diag.Nearest(group, []string{v1alpha1.GroupVersion.Group})
	switch {
	case document.Kind == schema.List:
		s.addAll(document.Items, nil)
	case strings.HasSuffix(kind, "List") && document.Get("items") != nil:
		s.addAll(document.Get("items").Items, nil)
	case kind == "ConfigMap":
		s.configMaps = append(s.configMaps, document)
	case slices.Contains(kinds, kind) && (ourGroup || !strings.Contains(group, ".")):
		s.addResource(diag.Subject(kind), document)
	case group != v1alpha1.GroupVersion.Group:
		// It is some other tool's.
	case kind == "":
		s.fail(document.Problem(`the field "kind" is missing or empty`, diag.Suggest("", kinds)))
	default:
		s.fail(document.Get("kind").Problem(fmt.Sprintf("unknown kind %.60q", kind), diag.Suggest(kind, kinds)))
		if near, ok := diag.Nearest(kind, kinds); ok {
			document.Get("kind").Text = near
			s.add(document)
		}
	}
}

func (s *Set) addResource(kind diag.Subject, document *schema.Value) {
	mended, problems := schema.Validate(kind, document)
	metadata := mended.Get("metadata")
	origin := Origin{Problems: problems, subject: kind, name: metadata.Get("name").Spelling(), document: mended}

	id := fmt.Sprintf("%s %s/%s", kind, metadata.Get("namespace").Spelling(), origin.name)
	if first, twice := s.defined[id]; twice && origin.name != "" {
		s.fail(origin.problem("metadata.name", fmt.Sprintf("it is defined twice, first at %s:%d", first.File, first.Line), "rename one, or pass only one"))
		return
	}
	if s.defined == nil {
		s.defined = map[string]schema.Position{}
	}
	s.defined[id] = document.Position
	if origin.name != "" && validation.IsDNS1123Subdomain(origin.name) != nil {
		s.Warnings = append(s.Warnings, origin.problem("metadata.name", "a cluster would refuse this name", `use lower-case letters, digits, "-" and "."`)...)
	}

	if kind == diag.Board {
		board := &Board{Origin: origin}
		board.decode(&board.TargetBoard)
		s.Boards = append(s.Boards, board)
		return
	}
	app := &App{Origin: origin}
	app.decode(&app.DataflowApp)
	s.Apps = append(s.Apps, app)
}

func (o *Origin) decode(resource metav1.Object) {
	data, err := o.document.MarshalJSON()
	if err == nil {
		err = json.Unmarshal(data, resource)
	}
	if err != nil {
		o.Problems = append(o.Problems, o.problem(diag.Spec, "internal error: the schema takes what does not decode: "+err.Error(), "please report this")...)
	}
}

func (o *Origin) problem(path diag.Path, cause, fix string) diag.List {
	return o.Place(diag.List{{Subject: o.subject, Path: path, Cause: cause, Fix: fix}})
}
