// Package random draws apps and boards that use every feature of the engine.
//
// Apps are consistent by construction, and every board has room. A few apps deadlock, for want of delay on a cycle.
// Each choice shrinks towards the plain one, so a failing case ends up small.
package random

import (
	"fmt"

	"pgregory.net/rapid"

	"github.com/inlay-dsp/inlay/engine/importer"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// Case is an app and the board to build it for.
type Case struct {
	App   spec.App
	Board spec.Board
}

// GoString returns manifests that `inlay build` takes. It is how rapid prints a failing case.
func (c Case) GoString() string {
	return "\n" + string((&importer.Result{Name: "case", App: &c.App, BoardName: "case", Board: &c.Board}).YAML())
}

// Hardware is a set of the features that a board may have.
type Hardware uint8

// The features. With none, a board has one to four cores and one memory.
const (
	// Banks are more memories: small, private or shared by some cores.
	Banks Hardware = 1 << iota
	// Caches makes it likely that a memory is not coherent.
	Caches
)

// Cases returns a generator of apps on such boards.
func Cases(hardware Hardware) *rapid.Generator[Case] {
	return rapid.Custom(func(t *rapid.T) Case {
		g := &generator{dice: dice{t}}
		g.drawBoard(hardware)
		g.drawOptions()
		top := g.drawGraph(0, nil)
		g.App.Actors, g.App.Fifos = top.Actors, top.Fifos
		g.agreeOnPins()
		g.drawMapping(top.Actors, "")
		g.App.Code.Binding = pick(g, "", spec.Static, spec.Dynamic, spec.Dynamic)
		return g.Case
	})
}

type generator struct {
	dice
	Case
	// pins are the memories that have room and that every core reaches.
	pins []string
	// uses are the ports of each subgraph.
	uses   []signature
	actors int
}

// newName is unique in the app, since an actor's name is also that of its function.
func (g *generator) newName(kind string) string {
	g.actors++
	return fmt.Sprint(kind, g.actors)
}

// dice make choices whose simplest outcome is the first.
type dice struct{ t *rapid.T }

func (d *dice) between(lo, hi int) int { return rapid.IntRange(lo, hi).Draw(d.t, "") }

func (d *dice) oneIn(n int) bool { return d.between(1, n) == n }

func pick[T any](d *generator, choices ...T) T { return choices[d.between(0, len(choices)-1)] }

// repeat draws each round as an element of a list, so that shrinking can take any of them out.
func (d *dice) repeat(least, most int, round func()) {
	outer := d.t
	defer func() { d.t = outer }()
	rapid.SliceOfN(rapid.Custom(func(t *rapid.T) bool {
		d.t = t
		round()
		return d.oneIn(1)
	}), least, most).Draw(outer, "")
}

func number(n int) spec.Expr { return spec.Int(int64(n)) }

// agreeOnPins pins to one memory only where there are subgraphs: the FIFOs on both sides of an interface may be one queue.
func (g *generator) agreeOnPins() {
	for _, sub := range g.App.Subgraphs {
		for _, fifos := range [][]spec.Fifo{g.App.Fifos, sub.Fifos} {
			for i := range fifos {
				if fifos[i].Memory != "" {
					fifos[i].Memory = g.pins[len(g.pins)-1]
				}
			}
		}
	}
}

func (g *generator) drawOptions() {
	memory := &g.App.Memory
	memory.Merge = pick(g, "", spec.MergeAll, "", spec.MergeNone, "", spec.MergeSmallest, "")
	memory.Reuse = pick(g, "", spec.ReuseTimed, spec.ReuseSchedule, spec.ReuseAnySchedule, spec.ReuseNone)
	memory.Distribution = pick(g, "", spec.Private, spec.Shared, spec.Mixed)
	if len(g.pins) == 0 && (memory.Reuse == spec.ReuseAnySchedule || memory.Distribution == spec.Shared) {
		memory.Reuse, memory.Distribution = "", ""
	}
	if memory.Reuse == spec.ReuseAnySchedule {
		memory.Distribution = ""
	}
	// The default allocator searches, and takes most of the time.
	if g.between(0, 3) > 0 {
		memory.Allocator = pick(g, spec.FirstFitLargest, spec.FirstFitSchedule, spec.BestFitLargest, spec.BestFitSchedule, spec.DeGreef)
	}
	if g.oneIn(4) {
		g.App.Schedule.SlackPercent = new(pick[int32](g, 0, 50, 1000))
	}
	g.App.Code.Style = pick(g, "", spec.Looped, spec.Unrolled)
}

func (g *generator) drawMapping(actors []spec.Actor, prefix string) {
	for _, actor := range actors {
		if len(g.Board.Cores) > 1 && g.oneIn(3) && (actor.Kind == "" || g.oneIn(3)) {
			g.App.Mapping = append(g.App.Mapping, spec.Mapping{Actor: prefix + actor.Name, Cores: g.someCores()})
		}
		for _, sub := range g.App.Subgraphs {
			if sub.Name == actor.Subgraph {
				g.drawMapping(sub.Actors, fmt.Sprintf("%s%s/", prefix, actor.Name))
			}
		}
	}
}
