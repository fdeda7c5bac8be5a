package graph_test

import (
	"fmt"
	"testing"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/spec"
)

func ports(rate int64, names ...string) (list []spec.Port) {
	for _, name := range names {
		list = append(list, spec.Port{Name: name, Rate: spec.Int(rate)})
	}
	return list
}

// wide fires one actor n times, independently.
func wide(n int64) spec.App {
	return spec.App{
		Actors: []spec.Actor{
			{Name: "source", Outputs: ports(n, "out")},
			{Name: "work", Inputs: ports(1, "in"), Outputs: ports(1, "out")},
			{Name: "sink", Inputs: ports(n, "in")},
		},
		Fifos: []spec.Fifo{{From: "source.out", To: "work.in", Type: "int"}, {From: "work.out", To: "sink.in", Type: "int"}},
	}
}

// long fires it n times in a chain.
func long(n int64) spec.App {
	app := wide(n)
	app.Actors[1].Inputs, app.Actors[1].Outputs = ports(1, "in", "old"), ports(1, "out", "new")
	app.Fifos = append(app.Fifos, spec.Fifo{From: "work.new", To: "work.old", Type: "int", Delay: "1"})
	return app
}

// listed has n actors.
func listed(n int64) spec.App {
	var app spec.App
	for i := range n {
		app.Actors = append(app.Actors, spec.Actor{Name: fmt.Sprint("a", i), Inputs: ports(1, "in"), Outputs: ports(1, "out")})
		app.Fifos = append(app.Fifos, spec.Fifo{From: fmt.Sprint("a", i, ".out"), To: fmt.Sprint("a", (i+1)%n, ".in"), Type: "int"})
	}
	app.Fifos[0].Delay = "1"
	return app
}

func BenchmarkBuild(b *testing.B) {
	for _, shape := range []struct {
		name string
		app  func(int64) spec.App
		most int64
	}{{"wide", wide, 1_000_000}, {"long", long, 1_000_000}, {"listed", listed, 100_000}} {
		for n := shape.most / 100; n <= shape.most; n *= 10 {
			b.Run(fmt.Sprint(shape.name, "/", n), func(b *testing.B) {
				app := shape.app(n)
				b.ReportAllocs()
				for b.Loop() {
					if _, err := graph.Build(b.Context(), app, twoCores()); err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(int64(b.N)*n), "ns/firing")
			})
		}
	}
}
