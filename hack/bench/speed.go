package main

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/test/corpus"
)

func expand(c corpus.Case) *graph.Graph {
	b, problems := board.Resolve(c.Board)
	check(problems.Err())
	return must(graph.Build(context.Background(), c.App, b))
}

// fft returns the FFT case with three firings and six buffers for each row.
func (b *bench) fft(rows int64) corpus.Case {
	c := read(b.corpus.Path("cases/large-fft.yaml"))
	c.App.Parameters = maps.Clone(c.App.Parameters)
	c.App.Parameters["side"] = spec.Int(rows)
	return c
}

// repeated returns an SDF3 graph with an actor that makes one iteration as long as n of the graph's own.
func (b *bench) repeated(file string, n int64) corpus.Case {
	c := must(b.corpus.Load(file, 1))
	first, g := &c.App.Actors[0], expand(c)
	var firings int64
	for i := range g.Firings {
		if actor := g.Firings[i].Actor; actor != graph.NoActor && g.Actors[actor].Name == first.Name {
			firings++
		}
	}
	first.Outputs = append(first.Outputs, spec.Port{Name: "tick", Rate: "1"})
	c.App.Fifos = append(c.App.Fifos, spec.Fifo{From: first.Name + ".tick", To: "pacer.ticks", Type: "void"})
	c.App.Actors = append(c.App.Actors, spec.Actor{Name: "pacer", Inputs: []spec.Port{{Name: "ticks", Rate: spec.Int(n * firings)}}})
	return c
}

func (b *bench) scaling() {
	table("Graph", "Firings", "CPU s", "Peak MiB", "CPU against the row above", "Memory against it")
	for _, series := range []struct {
		name  string
		cases []corpus.Case
	}{
		{"FFT", []corpus.Case{b.fft(3_333), b.fft(33_333), b.fft(333_333)}},
		{"Echo", []corpus.Case{b.repeated("sdf3/kiter/Echo.xml", 2), b.repeated("sdf3/kiter/Echo.xml", 20)}},
		{"JPEG2000", []corpus.Case{b.repeated("sdf3/kiter/JPEG2000.xml", 3), b.repeated("sdf3/kiter/JPEG2000.xml", 30)}},
	} {
		var last cost
		for i, c := range series.cases {
			now, growth := measure(job{Case: c}), []string{"", ""}
			if i > 0 {
				growth = []string{times(int64(now.CPU), int64(last.CPU)), times(now.Memory, last.Memory)}
			}
			row(append([]string{series.name, number(now.Firings), seconds(now.CPU), number(now.Memory >> 20)}, growth...)...)
			last = now
		}
	}
}

func (b *bench) baseline() {
	c := b.fft(1_666)
	least := func(j job) cost {
		return slices.MinFunc([]cost{measure(j), measure(j), measure(j)}, func(a, b cost) int { return cmp.Compare(a.CPU, b.CPU) })
	}
	ours, theirs := least(job{Case: c}), least(job{Case: c, Textbook: true})
	table(fmt.Sprintf("FFT with %s buffers", number(ours.Buffers)), "CPU s", "Peak MiB", "Footprint")
	row("exclusion graph and first-fit", seconds(theirs.CPU), number(theirs.Memory>>20), number(theirs.Footprint))
	row("Inlay's whole build", seconds(ours.CPU), number(ours.Memory>>20), number(ours.Footprint))
	row("ratio", times(int64(theirs.CPU), int64(ours.CPU)), times(theirs.Memory, ours.Memory), times(theirs.Footprint, ours.Footprint))
}

// textbook stores, for each buffer, the list of those that are live with it on one core, and places the
// largest first at the lowest offset that its neighbours leave. It returns the footprint.
func textbook(c corpus.Case) (footprint int64) {
	buffers := expand(c).Buffers
	excludes := make([][]int32, len(buffers))
	for i, a := range buffers {
		for j, b := range buffers[:i] {
			if a.Producer <= b.Consumer && b.Producer <= a.Consumer {
				excludes[i], excludes[j] = append(excludes[i], int32(j)), append(excludes[j], int32(i))
			}
		}
	}
	order := make([]int32, len(buffers))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(buffers[b].Size, buffers[a].Size) })
	offsets := slices.Repeat([]int64{-1}, len(buffers))
	for _, i := range order {
		placed := slices.DeleteFunc(excludes[i], func(j int32) bool { return offsets[j] < 0 })
		slices.SortFunc(placed, func(a, b int32) int { return cmp.Compare(offsets[a], offsets[b]) })
		var at int64
		for _, j := range placed {
			if at+buffers[i].Size <= offsets[j] {
				break
			}
			at = max(at, offsets[j]+buffers[j].Size)
		}
		offsets[i], footprint = at, max(footprint, at+buffers[i].Size)
	}
	return footprint
}
