package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/test/corpus"
	"github.com/inlay-dsp/inlay/test/standin"
)

// merging is Table II of the merging paper, and the other figures stated for PREESM.
func (b *bench) merging() {
	table("One core", "Unshared", "Reuse alone", "Merging alone", "Both", "Both, `Smallest`")
	for _, app := range []struct {
		name  string
		c     corpus.Case
		paper []string
	}{
		{"Sobel", read(b.corpus.Path("cases/sobel.yaml")), []string{"672", "288", "294", "222"}},
		{"Stereo", must(b.corpus.Load(corpus.Stereo2014OneCore, 0)), []string{"1,452 MiB", "1,256 MiB", "170 MiB", "23 MiB"}},
		{"Large FFT", read(b.corpus.Path("cases/large-fft.yaml")), []string{"3,074 KiB", "514 KiB", "257 KiB", "257 KiB"}},
	} {
		cells := []string{app.name}
		for _, options := range []spec.MemoryOptions{
			{Merge: spec.MergeNone, Reuse: spec.ReuseNone}, {Merge: spec.MergeNone}, {Reuse: spec.ReuseNone}, {}, {Merge: spec.MergeSmallest},
		} {
			app.c.App.Memory = options
			bytes := planOf(app.c).Footprint()
			switch _, unit, _ := strings.Cut(app.paper[0], " "); unit {
			case "MiB":
				cells = append(cells, fmt.Sprintf("%.1f MiB", float64(bytes)/(1<<20)))
			case "KiB":
				cells = append(cells, number((bytes+1023)>>10)+" KiB")
			default:
				cells = append(cells, number(bytes))
			}
		}
		row(cells...)
		row(slices.Concat([]string{"the paper"}, app.paper, []string{""})...)
	}

	table("PREESM project", "Cores used", "Footprint", "Makespan")
	for _, file := range []string{corpus.Stereo2014OneCore, corpus.Stereo2014EightCores, corpus.StereoOneCore, corpus.SobelFourCores, corpus.FFTEightCores} {
		c := must(b.corpus.Load(file, 0))
		p := planOf(c)
		row(scenarioName(file), number(p.Cores.Len()), number(p.Footprint()), number(p.Makespan))
		if file == corpus.Stereo2014EightCores {
			c.App.Mapping, c.Board.Cores = nil, c.Board.Cores[:1]
			p = planOf(c)
			row("the same timings on one core", "1", number(p.Footprint()), number(p.Makespan))
		}
	}
}

func scenarioName(file string) string {
	return strings.Split(file, "/")[1] + "/" + strings.TrimSuffix(path.Base(file), ".scenario")
}

// against prints targets under both merge policies, and returns the geometric means of ours over theirs.
func (b *bench) against(theirs string, targets []corpus.Target) (all, smallest float64) {
	table("Graph", theirs, "`Smallest`", "`All`")
	for _, t := range targets {
		c := must(b.corpus.LoadTarget(t))
		c.App.Memory.Merge = spec.MergeSmallest
		least := planOf(c).Footprint()
		c.App.Memory.Merge = spec.MergeAll
		merged := planOf(c).Footprint()
		row(strings.TrimSuffix(t.Name, ".hsdf"), number(t.Bytes), number(least), number(merged))
		all, smallest = all+math.Log(float64(merged)/float64(t.Bytes)), smallest+math.Log(float64(least)/float64(t.Bytes))
	}
	n := float64(len(targets))
	return math.Exp(all / n), math.Exp(smallest / n)
}

func (b *bench) stages() { b.against("The paper's best", corpus.StageTargets()) }

func (b *bench) cmsis() {
	all, smallest := b.against("CMSIS-Stream", corpus.CMSISTargets())
	row("geometric mean", "", percent(100*(smallest-1)), percent(100*(all-1)))
}

// corpora builds every graph and scenario as it is imported, runs it with stand-ins that check each token,
// and compares each footprint with its bound.
func (b *bench) corpora() {
	var gaps []float64
	cell := func(c corpus.Case) (string, int) {
		dir := must(os.MkdirTemp("", "inlay-bench"))
		result, err := standin.Check(context.Background(), dir, c.App, c.Board, standin.Options{Iterations: 2, Flags: []string{"-O1"}})
		check(errors.Join(err, os.RemoveAll(dir)))
		p := result.Plan
		gap := over(p.Footprint(), p.LowerBound())
		if gaps = append(gaps, gap); gap >= 0.05 {
			return fmt.Sprintf("%s (%s)", number(p.Footprint()), percent(gap)), p.Graph.LeafFirings
		}
		return number(p.Footprint()), p.Graph.LeafFirings
	}
	table("SDF3 graph", "Firings", "1 core", "3 cores", "8 cores")
	for _, g := range must(b.corpus.Graphs()) {
		cells := []string{strings.TrimSuffix(strings.TrimPrefix(g.File, "sdf3/"), ".xml"), number(g.Firings)}
		for _, cores := range []int{1, 3, 8} {
			text, firings := cell(must(b.corpus.Load(g.File, cores)))
			if cells = append(cells, text); firings != g.Firings {
				check(fmt.Errorf("%s has %d firings, and facts.csv says %d", g.File, firings, g.Firings))
			}
		}
		row(cells...)
	}
	table("PREESM scenario", "Firings", "Footprint")
	for _, s := range must(b.corpus.Scenarios()) {
		if s.Refusal == "" {
			text, firings := cell(must(b.corpus.Load(s.File, 0)))
			row(scenarioName(s.File), number(firings), text)
		}
	}
	var total float64
	var far int
	for _, gap := range gaps {
		if total += gap; gap > 5 {
			far++
		}
	}
	fmt.Printf("\nOver %d builds the footprint is %.2f%% above the bound on average, and %.1f%% at most. It is more than 5%% above in %d.\n",
		len(gaps), total/float64(len(gaps)), slices.Max(gaps), far)
}
