package search

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/schedule"
	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/engine/verify"
	"github.com/inlay-dsp/inlay/test/property/random"
)

func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true", "rapid.shrinktime": "10s"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

// The search takes other paths as a graph grows. Small apps that pass for large ones walk them quickly.
func TestEveryWayOfSearchingKeepsThePromises(t *testing.T) {
	for _, limit := range []int{largeGraph, refinedGraph, hugeGraph} {
		t.Run(fmt.Sprint("Above", limit), rapid.MakeCheck(func(t *rapid.T) {
			hardware := rapid.SampledFrom([]random.Hardware{0, 0, random.Caches, random.Banks}).Draw(t, "hardware")
			c := random.Cases(hardware).Draw(t, "case")
			c.App.Memory.Allocator = cmp.Or(c.App.Memory.Allocator, spec.FirstFitLargest)
			ample := smallestOfAll(t, c, limit+1)
			if ample == nil || ample.Footprint() < 2 || hardware == random.Banks {
				return
			}
			c.Board = *c.Board.DeepCopy()
			c.Board.Memories[0].Size = spec.Size(spec.Int(ample.Footprint() + rapid.Int64Range(-1, 1).Draw(t, "room")))
			smallestOfAll(t, c, limit+1)
		}))
	}
}

// smallestOfAll returns the plan under Smallest, which has to fit and be no larger wherever All or None fits.
func smallestOfAll(t *rapid.T, c random.Case, size int) *plan.Plan {
	smallest := searched(t, c, spec.MergeSmallest, size)
	for _, merge := range []spec.Merge{spec.MergeAll, spec.MergeNone} {
		switch rival := searched(t, c, merge, size); {
		case rival == nil:
		case smallest == nil:
			t.Fatalf("%s fits in %d B, and Smallest does not fit", merge, rival.Footprint())
		case smallest.Footprint() > rival.Footprint():
			t.Fatalf("%s takes %d B, and Smallest %d", merge, rival.Footprint(), smallest.Footprint())
		}
	}
	return smallest
}

// searched returns a verified plan, or nil if the app deadlocks or does not fit.
func searched(t *rapid.T, c random.Case, merge spec.Merge, size int) *plan.Plan {
	b, problems := board.Resolve(c.Board)
	if len(problems) > 0 {
		t.Fatal(problems)
	}
	c.App.Memory.Merge = merge
	g, err := graph.Build(t.Context(), c.App, b)
	if err != nil && strings.Contains(err.Error(), "deadlock") {
		return nil
	} else if err != nil {
		t.Fatal(err)
	}
	schedules, err := schedule.Candidates(t.Context(), g, b, c.App.Schedule)
	if err != nil {
		t.Fatal(err)
	}
	s := newSearcher(g, b, c.App.Memory)
	s.size = size
	p, err := s.search(t.Context(), schedules)
	if err != nil {
		t.Fatal(err)
	}
	for i, usage := range p.Memories {
		if usage.Used > b.Memories[i].Capacity() {
			return nil
		}
	}
	if err := verify.Plan(t.Context(), p); err != nil {
		t.Fatal(err)
	}
	return p
}
