package property

import (
	"cmp"
	"errors"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/test/property/random"
	"github.com/inlay-dsp/inlay/test/standin/queues"
)

func TestPlansDoWhatQueuesDo(t *testing.T) {
	onEachBoard(t, func(t *rapid.T, c random.Case) {
		if err := buildAndSimulate(t, c); err != nil {
			t.Fatal(err)
		}
	})
}

func buildAndSimulate(t tester, c random.Case) error {
	result, err := engine.Build(t.Context(), c.App, c.Board, engine.Options{})
	if _, stuck := record(c.App, 1); errors.Is(stuck, queues.ErrDeadlock) {
		if _, refused := errors.AsType[diag.List](err); refused && strings.Contains(err.Error(), "deadlock") {
			return nil
		}
		return errors.Join(errors.New("the engine does not refuse an app that stops on plain queues"), stuck, err)
	}
	if err != nil {
		return err
	}
	for _, usage := range result.Plan.Memories {
		if usage.LowerBound > usage.Used {
			return errors.New("a lower bound is above the bytes that are used")
		}
	}
	tr, err := traceFor(result.Plan, c.App)
	if err != nil {
		return err
	}
	return simulate(result.Plan, tr, 3)
}

// traceFor records enough iterations to go twice round the plan's period.
func traceFor(p *plan.Plan, app spec.App) (*trace, error) {
	return record(app, 2*len(p.Iterations)+1)
}

func TestSameInputGivesSameBytes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := random.Cases(random.Banks|random.Caches).Draw(t, "case")
		app, board := c.App.DeepCopy(), c.Board.DeepCopy()
		first, err := engine.Build(t.Context(), c.App, c.Board, engine.Options{})
		if !reflect.DeepEqual(&c.App, app) || !reflect.DeepEqual(&c.Board, board) {
			t.Fatal("the build changed its input")
		}
		second, again := engine.Build(t.Context(), *app, *board, engine.Options{})
		if !reflect.DeepEqual(err, again) || err == nil && !reflect.DeepEqual(first.Files, second.Files) {
			t.Fatalf("two builds differ; their errors are %v and %v", err, again)
		}
	})
}

// quickCases are for properties that make the engine try many merges. They leave out the allocator that searches.
var quickCases = rapid.Map(random.Cases(0), func(c random.Case) random.Case {
	c.App.Memory.Allocator = cmp.Or(c.App.Memory.Allocator, spec.FirstFitLargest)
	return c
})

func TestSmallestIsNoLargerThanAllOrNone(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := quickCases.Draw(t, "case")
		footprints := map[spec.Merge]int64{}
		for _, merge := range []spec.Merge{spec.MergeAll, spec.MergeNone, spec.MergeSmallest} {
			c.App.Memory.Merge = merge
			if p := planned(t, c); p != nil {
				footprints[merge] = p.Footprint()
			}
		}
		if footprints[spec.MergeSmallest] > min(footprints[spec.MergeAll], footprints[spec.MergeNone]) {
			t.Fatalf("footprints: %v", footprints)
		}
	})
}

// A memory that is too small for All or None sets off further searches, which Smallest has to match.
func TestSmallestIsNoLargerInATightMemory(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := quickCases.Draw(t, "case")
		c.App.Memory.Merge = rapid.SampledFrom([]spec.Merge{spec.MergeAll, spec.MergeNone}).Draw(t, "rival")
		ample := planned(t, c)
		if ample == nil || ample.Footprint() < 2 {
			return
		}
		c.Board = *c.Board.DeepCopy()
		c.Board.Memories[0].Size = spec.Size(spec.Int(ample.Footprint() - 1))
		rival, err := engine.Plan(t.Context(), c.App, c.Board, engine.Options{})
		if err != nil {
			return
		}
		c.App.Memory.Merge = spec.MergeSmallest
		if got := planned(t, c).Footprint(); got > rival.Footprint() {
			t.Fatalf("takes %d B, and its rival %d", got, rival.Footprint())
		}
	})
}

func TestAnyScheduleKeepsAddressesUnderANewMapping(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := random.Cases(random.Caches).Draw(t, "case")
		c.App.Memory.Reuse, c.App.Memory.Distribution = spec.ReuseAnySchedule, ""
		mapped := planned(t, c)
		if mapped == nil {
			return
		}
		c.App.Mapping = nil
		for _, actor := range c.App.Actors {
			c.App.Mapping = append(c.App.Mapping, spec.Mapping{Actor: actor.Name, Cores: []string{c.Board.Cores[0].Name}})
		}
		for b, there := range planned(t, c).Buffers {
			if here := mapped.Buffers[b]; !reflect.DeepEqual(here.Parts, there.Parts) {
				t.Fatalf("buffer %d is at %v, and at %v with every actor on the first core", b, here.Parts, there.Parts)
			}
		}
	})
}

// What fits in ample memory fits in a memory of just its footprint. In one byte less, it fits or is refused as too large.
func TestTightMemory(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := quickCases.Draw(t, "case")
		p := planned(t, c)
		if p == nil || p.Footprint() < 2 {
			return
		}
		c.Board = *c.Board.DeepCopy()
		c.Board.Memories[0].Size = spec.Size(spec.Int(p.Footprint()))
		if err := buildAndSimulate(t, c); err != nil {
			t.Fatalf("in %d bytes: %v", p.Footprint(), err)
		}
		c.Board.Memories[0].Size = spec.Size(spec.Int(p.Footprint() - 1))
		if err := buildAndSimulate(t, c); err != nil && !strings.Contains(err.Error(), "does not fit") {
			t.Fatalf("in %d bytes: %v", p.Footprint()-1, err)
		}
	})
}
