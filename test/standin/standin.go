// Package standin gives any app actors in C that check every token they receive, and runs its artifact with them.
//
// A stand-in keeps the promises of the actor that it replaces and uses all its rights: it overwrites ReadWrite
// inputs, padding and working memory, works in place when it is matched, and finds a divided port's bytes where
// the script put them. Its outputs are noise seeded by a digest of its inputs, so a wrong byte shows wherever it goes.
//
// The digests that plain FIFO queues give are compiled in. Firings of one actor may run in any order, so each
// claims one of its actor's digests for the iteration, and the program fails unless each is claimed once.
// An actor whose firings must keep their order takes the digests in turn.
package standin

import (
	"fmt"
	"maps"
	"slices"

	"github.com/inlay-dsp/inlay/engine/artifact"
	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/test/standin/queues"
)

// Program is an app whose actors are stand-ins.
type Program struct {
	// App has the graph, scripts and options of the original, and other functions, arguments and headers.
	App spec.App
	// Files are the C of the actors.
	Files []artifact.File
	// Iterations is how many the program must run, and Firings how many calls those make.
	Iterations int
	Firings    int64
}

// New replaces the actors of a valid app with stand-ins that expect so many iterations.
func New(app spec.App, iterations int) (*Program, error) {
	network, err := queues.New(app)
	if err != nil {
		return nil, fmt.Errorf("plain queues: %w", err)
	}
	r := renamer{app: app.DeepCopy(), numbers: map[string]int{}, ports: map[int]bool{}}
	r.rename()
	actors := make(map[*queues.Actor]*stand, len(network.Actors))
	for _, actor := range network.Actors {
		actors[actor] = newStand(actor, r.numbers[actor.Name])
	}
	p := &Program{App: *r.app, Iterations: iterations}
	for range iterations {
		if err := network.Iterate(func(f *queues.Firing) { actors[f.Actor].fire(f); p.Firings++ }); err != nil {
			return nil, fmt.Errorf("plain queues: %w", err)
		}
	}
	stands := slices.SortedFunc(maps.Values(actors), func(a, b *stand) int { return a.number - b.number })
	p.Files = files(&r, network.Types, stands, iterations)
	return p, nil
}

// A stand is the Go twin of one stand-in.
type stand struct {
	*queues.Actor
	number  int
	pieces  [][]Piece
	digests []uint64
}

func newStand(actor *queues.Actor, number int) *stand {
	s := &stand{Actor: actor, number: number}
	for i := range actor.Phases {
		s.pieces = append(s.pieces, Pieces(actor, &actor.Phases[i]))
	}
	return s
}

func (s *stand) fire(f *queues.Firing) {
	hash := Mix(Mix(uint64(s.number), uint64(f.Phase())), uint64(f.Iteration))
	if s.Ordered {
		hash = Mix(hash, uint64(f.Index))
	}
	for i, port := range s.Ports {
		if !port.Output && port.Access != spec.Unused {
			hash = digest(hash, f.Data[i])
		}
	}
	s.digests = append(s.digests, hash)
	if !s.Ordered && f.Index == s.Firings-1 {
		slices.Sort(s.digests[int64(len(s.digests))-s.Firings:])
	}
	Produce(f, s.pieces[f.Phase()], hash)
}

// firstNumber is the parameter that tells the uses of a subgraph apart: the number of its first actor.
const firstNumber = "standin_first"

// A renamer numbers the leaves of the hierarchy, and has each pass its number to a stand-in.
type renamer struct {
	app     *spec.App
	numbers map[string]int
	// ports holds each count of pointers that some function takes.
	ports map[int]bool
}

func (r *renamer) rename() {
	app := r.app
	app.Code = spec.Code{Headers: []string{headerName}, Style: app.Code.Style, Binding: app.Code.Binding}
	for i, name := range slices.Sorted(maps.Keys(app.Types)) {
		t := app.Types[name]
		t.C = typeName(i)
		app.Types[name] = t
	}
	for i := range app.Subgraphs {
		app.Subgraphs[i].Parameters = with(app.Subgraphs[i].Parameters, firstNumber, "0")
	}
	r.walk(app.Actors, "", "", map[*spec.Actor]bool{})
}

func with(parameters map[string]spec.Expr, name string, value spec.Expr) map[string]spec.Expr {
	if parameters == nil {
		parameters = map[string]spec.Expr{}
	}
	parameters[name] = value
	return parameters
}

func (r *renamer) walk(actors []spec.Actor, prefix string, base spec.Expr, replaced map[*spec.Actor]bool) {
	first := len(r.numbers)
	for i := range actors {
		actor, number := &actors[i], base+spec.Int(int64(len(r.numbers)-first))
		if actor.Subgraph != "" {
			actor.Parameters = with(actor.Parameters, firstNumber, number)
			for _, sub := range r.app.Subgraphs {
				if sub.Name == actor.Subgraph {
					r.walk(sub.Actors, prefix+actor.Name+"/", firstNumber+"+", replaced)
				}
			}
		} else if actor.Kind == "" {
			r.numbers[prefix+actor.Name] = len(r.numbers)
			if !replaced[actor] {
				r.replace(actor, number)
				replaced[actor] = true
			}
		}
	}
}

// replace has the actor call standin_N(number, phase, N pointers). An init is the same call with a phase of -1.
func (r *renamer) replace(actor *spec.Actor, number spec.Expr) {
	call := func(phase spec.Expr, pointers []spec.Expr) (string, []spec.Expr) {
		r.ports[len(pointers)] = true
		return functionName(len(pointers)), append([]spec.Expr{number, phase}, pointers...)
	}
	phase := spec.Expr("0")
	if queues.Phased(actor) {
		phase = "phase"
	}
	pointers := pointersOf(actor)
	actor.Function, actor.Args = call(phase, pointers)
	if actor.Init != nil {
		var given []spec.Expr
		for _, i := range initPointers(actor) {
			given = append(given, pointers[i])
		}
		actor.Init.Function, actor.Init.Args = call("-1", given)
	}
}

// pointersOf names the inputs, then the outputs, then the working memory if the actor declares any.
func pointersOf(actor *spec.Actor) []spec.Expr {
	var names []spec.Expr
	for _, port := range slices.Concat(actor.Inputs, actor.Outputs) {
		names = append(names, spec.Expr(port.Name))
	}
	if actor.WorkingMemory != "" && actor.WorkingMemory != "0" {
		names = append(names, "workingMemory")
	}
	return names
}

// initPointers returns which of an actor's pointers its init gets.
func initPointers(actor *spec.Actor) []int {
	var given []int
	for i, name := range pointersOf(actor) {
		if actor.Init != nil && slices.Contains(actor.Init.Args, name) {
			given = append(given, i)
		}
	}
	return given
}
