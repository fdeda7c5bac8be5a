package graph_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/spec"
)

func TestProblems(t *testing.T) {
	for name, text := range casesIn(t, "problems") {
		t.Run(name, func(t *testing.T) {
			g, err := graph.Build(t.Context(), parse(t, text), twoCores())
			var problems diag.List
			if g != nil || !errors.As(err, &problems) {
				t.Fatalf("got the error %v", err)
			}
			equal(t, "Check", graph.Check(t.Context(), parse(t, text), twoCores()), problems)
			compare(t, "problems", name, problems.Error())
		})
	}
}

func TestWithoutABoardItsNamesPass(t *testing.T) {
	app := selfLoop(spec.Fifo{Type: "long", Memory: "l2"})
	app.Mapping = []spec.Mapping{{Actor: "a", Cores: []string{"core7"}}}
	equal(t, "without", len(graph.Check(t.Context(), app, nil)), 0)
	equal(t, "with", len(graph.Check(t.Context(), app, twoCores())), 2)
}

// nested returns subgraphs that each use the next so many times.
func nested(depth, uses int) spec.App {
	app := spec.App{Actors: []spec.Actor{{Name: "top", Subgraph: "s1"}}}
	for level := 1; level <= depth; level++ {
		s := spec.Subgraph{Name: fmt.Sprint("s", level)}
		for i := range uses {
			s.Actors = append(s.Actors, spec.Actor{Name: fmt.Sprint("a", i), Subgraph: fmt.Sprint("s", level+1)})
		}
		if level == depth {
			s.Actors = []spec.Actor{{Name: "leaf"}}
		}
		app.Subgraphs = append(app.Subgraphs, s)
	}
	return app
}

func TestLimits(t *testing.T) {
	manyMistakes := spec.App{Actors: make([]spec.Actor, 10_000)}
	for want, app := range map[string]spec.App{
		"nested more than 32 deep":         nested(33, 1),
		"the uses of subgraphs add":        nested(32, 3),
		"there are more than 200 problems": manyMistakes,
		"phases have":                      {Actors: []spec.Actor{{Name: "a", TimeByPhase: make([]spec.Expr, 2000), Args: make([]spec.Expr, 2000)}}},
		"4000001 firings":                  wide(graph.MaxFirings - 1),
	} {
		if problems := graph.Check(t.Context(), app, nil); !strings.Contains(problems.Error(), want) {
			t.Errorf("got %.300v, want %q", problems, want)
		}
	}
	build(t, nested(32, 1))
	equal(t, "at the limit", graph.Check(t.Context(), wide(graph.MaxFirings-2), nil), nil)
}

func FuzzBuild(f *testing.F) {
	for _, file := range []string{"expansion", "problems"} {
		for _, text := range casesIn(f, file) {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		var app spec.App
		if yaml.Unmarshal([]byte(text), &app) == nil {
			buildOrExplain(t, app)
		}
	})
}

// buildOrExplain checks that an app gives a well-formed graph, or problems that have a place, a cause and a fix.
func buildOrExplain(t *testing.T, app spec.App) {
	t.Helper()
	problems := graph.Check(t.Context(), app, twoCores())
	for _, p := range problems {
		if p.Path == "" || p.Cause == "" || p.Fix == "" || strings.Contains(p.Cause+p.Fix, "%!") && !strings.Contains(string(show(app)), "%") {
			t.Fatalf("%+v", p)
		}
	}
	if len(problems) == 0 {
		build(t, app)
	}
}
