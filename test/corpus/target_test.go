//go:build shared

package corpus_test

import (
	"math"
	"testing"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/test/corpus"
)

func planOf(t *testing.T, c corpus.Case) *plan.Plan {
	t.Helper()
	p := must(engine.Plan(t.Context(), c.App, c.Board, engine.Options{}))(t)
	t.Logf("footprint %d, bound %d, makespan %d", p.Footprint(), p.LowerBound(), p.Makespan)
	return p
}

// reach checks each target, and returns the geometric mean of the footprints over the targets' figures.
func reach(t *testing.T, targets []corpus.Target) float64 {
	var logs float64
	for _, target := range targets {
		t.Run(target.Name, func(t *testing.T) {
			got := planOf(t, must(shared(t).LoadTarget(target))(t)).Footprint()
			logs += math.Log(float64(got) / float64(target.Bytes))
			if got > target.Bytes {
				t.Errorf("takes %d B, want at most %d", got, target.Bytes)
			}
		})
	}
	return math.Exp(logs / float64(len(targets)))
}

func TestFootprintAgainstPreesm(t *testing.T) { reach(t, corpus.PreesmTargets()) }

func TestFootprintAtEachStageOfReuse(t *testing.T) { reach(t, corpus.StageTargets()) }

func TestFootprintAgainstCMSISStream(t *testing.T) {
	mean := reach(t, corpus.CMSISTargets())
	t.Logf("geometric mean: %.3f", mean)
	if mean > 0.7 {
		t.Errorf("the geometric mean is %.3f of CMSIS-Stream's, want at most 0.7", mean)
	}
}

func TestFootprintOfStereoOnEightCores(t *testing.T) {
	one := planOf(t, must(shared(t).Load(corpus.Stereo2014OneCore, 0))(t))
	c := must(shared(t).Load(corpus.Stereo2014EightCores, 0))(t)
	eight := planOf(t, c)
	if eight.Footprint()*10 > one.Footprint()*14 {
		t.Errorf("takes %d B, more than 40%% above the %d B of one core", eight.Footprint(), one.Footprint())
	}
	// The two scenarios have other timings, so this one is also run on one core.
	c.App.Mapping, c.Board.Cores = nil, c.Board.Cores[:1]
	if serial := planOf(t, c).Makespan; eight.Makespan*3 > serial {
		t.Errorf("the makespan is %d, more than a third of %d", eight.Makespan, serial)
	}
}

func TestFootprintIsNearItsBound(t *testing.T) {
	var total, cases float64
	measure := func(t *testing.T, c corpus.Case) {
		p := planOf(t, c)
		gap := float64(p.Footprint()-p.LowerBound()) / float64(max(p.LowerBound(), 1))
		if total, cases = total+gap, cases+1; gap > 0.05 {
			t.Errorf("%.1f%% above the bound, want at most 5%%", 100*gap)
		}
	}
	eachScenario(t, func(t *testing.T, _ corpus.Scenario, c corpus.Case) { measure(t, c) })
	eachGraph(t, []int{1, 3, 8}, func(t *testing.T, _ corpus.Graph, c corpus.Case) { measure(t, c) })
	t.Logf("%.2f%% above the bound on average", 100*total/cases)
	if total > 0.01*cases {
		t.Error("want at most 1%")
	}
}
