//go:build shared

package corpus_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/importer"
	"github.com/inlay-dsp/inlay/manifest"
	"github.com/inlay-dsp/inlay/test/corpus"
)

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func shared(t *testing.T) corpus.Corpus { return must(corpus.Find())(t) }

// shortName is sobel/4core_sobel for preesm/sobel/Scenarios/4core_sobel.scenario.
func shortName(file string) string {
	return strings.Split(file, "/")[1] + "/" + strings.TrimSuffix(filepath.Base(file), filepath.Ext(file))
}

func eachScenario(t *testing.T, test func(*testing.T, corpus.Scenario, corpus.Case)) {
	for _, s := range must(shared(t).Scenarios())(t) {
		if s.Refusal == "" {
			t.Run(shortName(s.File), func(t *testing.T) { test(t, s, must(shared(t).Load(s.File, 0))(t)) })
		}
	}
}

func eachGraph(t *testing.T, cores []int, test func(*testing.T, corpus.Graph, corpus.Case)) {
	for _, g := range must(shared(t).Graphs())(t) {
		for _, n := range cores {
			t.Run(fmt.Sprintf("%s/%d", shortName(g.File), n), func(t *testing.T) { test(t, g, must(shared(t).Load(g.File, n))(t)) })
		}
	}
}

func expand(t *testing.T, c corpus.Case) *graph.Graph {
	t.Helper()
	hardware, problems := board.Resolve(c.Board)
	return must(graph.Build(t.Context(), c.App, must(hardware, problems.Err())(t)))(t)
}

func TestScenariosHaveTheirFirings(t *testing.T) {
	eachScenario(t, func(t *testing.T, s corpus.Scenario, c corpus.Case) {
		if got := expand(t, c).LeafFirings; got != s.LeafFirings || len(c.Board.Cores) != s.Cores {
			t.Errorf("%d firings on %d cores, want %d on %d", got, len(c.Board.Cores), s.LeafFirings, s.Cores)
		}
	})
}

func TestScenariosAreRefusedWithPlaceAndReason(t *testing.T) {
	for _, s := range must(shared(t).Scenarios())(t) {
		if s.Refusal == "" {
			continue
		}
		_, err := shared(t).Load(s.File, 0)
		problems, ok := errors.AsType[diag.List](err)
		if !ok || problems[0].File == "" || problems[0].Line == 0 || problems[0].Fix == "" {
			t.Fatalf("%s: got %v, want a problem with a file, a line and a fix", s.File, err)
		}
		for word := range strings.FieldsSeq(s.Refusal) {
			if !strings.Contains(problems[0].Cause, word) {
				t.Errorf("%s: %q does not say %q", s.File, problems[0].Cause, word)
			}
		}
	}
}

func TestGraphsAgreeWithTheirFacts(t *testing.T) {
	eachGraph(t, []int{1}, func(t *testing.T, want corpus.Graph, c corpus.Case) {
		g := expand(t, c)
		got := corpus.Graph{File: want.File, Actors: len(c.App.Actors), Channels: len(c.App.Fifos), Firings: g.LeafFirings}
		for _, f := range g.Firings {
			if f.Kind != graph.Call {
				continue
			}
			for _, out := range f.Out {
				if out != graph.NoBuffer {
					got.TokenBytes += g.Buffers[out].Size
				}
			}
			if f.Work != graph.NoBuffer {
				got.StateBytes += g.Buffers[f.Work].Size
			}
		}
		if got != want {
			t.Errorf("got  %+v\nwant %+v", got, want)
		}
	})
}

func TestManifestsReadBackUnchanged(t *testing.T) {
	readBack := func(t *testing.T, file string, cores int) {
		result := must(importer.File(shared(t).Path(file), importer.Options{Cores: cores}))(t)
		path := filepath.Join(t.TempDir(), "app.yaml")
		must(path, os.WriteFile(path, result.YAML(), 0o600))(t)
		set := manifest.Read(t.Context(), []string{path}, manifest.Options{})
		must(set, set.AllProblems().Err())(t)
		again := importer.Result{Name: result.Name, BoardName: result.BoardName, App: &set.Apps[0].Spec.App, Board: &set.Boards[0].Spec.Board}
		if !reflect.DeepEqual(again.YAML(), result.YAML()) {
			t.Errorf("read back as:\n%s", again.YAML())
		}
	}
	eachScenario(t, func(t *testing.T, s corpus.Scenario, _ corpus.Case) { readBack(t, s.File, 0) })
	eachGraph(t, []int{3}, func(t *testing.T, g corpus.Graph, _ corpus.Case) { readBack(t, g.File, 3) })
}

// run builds a case, which verifies it, then compiles it and runs it with actors that check every token.
