package main

import (
	"fmt"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/test/corpus"
)

// distribution compares the distributions on the eight cores of a TMS320C6678.
func (b *bench) distribution() {
	chip := spec.Board{Model: "tms320c6678"}
	resolved, problems := board.Resolve(chip)
	check(problems.Err())
	ample := spec.Board{Platform: spec.Posix, Cores: resolved.Cores, Transfer: &resolved.Transfer}
	for _, core := range resolved.Cores {
		ample.Memories = append(ample.Memories, spec.Memory{Name: "l2-" + core.Name, Size: "512Mi", Cores: []string{core.Name}})
	}
	stereo := must(b.corpus.Load(corpus.Stereo2014EightCores, 0)).App
	stereo.Mapping = nil
	table("App and distribution", "Cores used", "Footprint", "Over `Shared`", "The paper", "Placed privately", "Makespan")
	for _, app := range []struct {
		name           string
		app            spec.App
		mixed, private string
	}{
		{"Sobel 720p", read("config/samples/sobel/app.yaml").App, "+15%", "+51%"},
		{"Stereo", stereo, "+23%", "+606%"},
	} {
		var shared int64
		for _, run := range []struct {
			distribution spec.Distribution
			board        spec.Board
			paper, note  string
			slack        *int32
		}{
			{spec.Shared, chip, "", "", nil},
			{spec.Mixed, chip, app.mixed, "", nil},
			{spec.Private, ample, app.private, "", nil},
			{spec.Private, ample, "", ", no slack", new(int32)},
		} {
			app.app.Memory.Distribution, app.app.Schedule.SlackPercent = run.distribution, run.slack
			p := planOf(corpus.Case{App: app.app, Board: run.board})
			var private int64
			for m, usage := range p.Memories {
				if p.Board.Memories[m].Cores.Len() == 1 {
					private += usage.Used
				}
			}
			cost := ""
			if run.distribution == spec.Shared {
				shared = p.Footprint()
			} else {
				cost = percent(over(p.Footprint(), shared))
			}
			row(fmt.Sprintf("%s, `%s`%s", app.name, run.distribution, run.note), number(p.Cores.Len()), number(p.Footprint()), cost, run.paper,
				fmt.Sprintf("%.1f%%", 100*float64(private)/float64(p.Footprint())), number(p.Makespan))
		}
	}
}
