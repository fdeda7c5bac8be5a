// Package loop folds the steps of a plan into loops, so that code grows with the actors and not with their firings.
//
// A step is a form (what is called, on which memories) and a few numbers (offsets, sizes, counts). Folding has two halves
// that do not trust each other. The first looks for structure in the sequence of forms: repeats become loops, and what stays
// irregular becomes a dispatch, where a table says which statement comes next. It guesses, and any guess gives right code.
// The second collects, for each number of each statement, its values on all trips of the loops around it, and fits them
// exactly: with strides where it can, and with a table where it cannot.
//
//	A(0) B(64) A(8) B(96) A(16) B(72)    ->    for i < 3 { A(8*i); B(64 + 8*{0, 4, 1}[i]) }
//
// The iterations of a period are one more loop, the outermost, so those that differ only in their addresses share their code.
package loop

import (
	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// Program is the code of a plan.
type Program struct {
	// Cores are the plan's cores, in ascending order.
	Cores []Core
	// Tables are all different.
	Tables []*Table

	plan   *plan.Plan
	binder *binder
}

// Core is the code of one core.
type Core struct {
	ID board.CoreID
	// Setup is its part of the plan's setup, with the signals and waits that make the cores take turns.
	Setup []Node
	// Variants has one entry if all the iterations of the period share their code.
	Variants []Variant
}

// Variant is code that some iterations of the period share. Its index of depth 0 is a position in Turns.
type Variant struct {
	Turns []int
	Body  []Node
}

// Kind is what a node is.
type Kind uint8

// The kinds of node. A Loop or a Dispatch gives its Body an index, one deeper than those around it.
const (
	// Statement is one step.
	Statement Kind = iota
	// Loop runs its Body Count times.
	Loop
	// Dispatch runs Count times the one node of its Body that Order picks. For Order, the index is the
	// number of picks so far. For the node picked, it is the number of times that node has run so far.
	Dispatch
)

// Node is a piece of code.
type Node struct {
	Kind Kind
	// Weight is the number of statements in it.
	Weight int

	Form *Form
	// Values are the numbers of a Statement, in the order that Form gives.
	Values []Value
	// First is the first step that a Statement stands for, and Runs how many it stands for in one iteration.
	First    *plan.Step
	Runs     int
	bindings []Binding

	Count int
	Order *Value
	Body  []Node
}

// Fold gives the code of a plan. Its time is close to linear in the steps.
func Fold(p *plan.Plan, code spec.Code) *Program {
	program, style := &Program{plan: p, binder: &binder{}}, code.Style
	if code.Binding == spec.Dynamic {
		program.binder = newBinder(p.Rings)
	}
	forms := newForms(p)
	setup := setupSteps(p)
	tables := tableSet{}
	for id := range p.Cores.All {
		core := Core{ID: id, Setup: forms.trace(setup[id]).unrolled()}
		var traces []*trace
		for turn, iteration := range p.Iterations {
			t := forms.trace(iteration[id])
			program.binder.unturn(t, turn)
			shared := t.among(traces, style)
			if shared == len(traces) {
				traces = append(traces, t)
				core.Variants = append(core.Variants, Variant{})
			} else {
				traces[shared].turns = append(traces[shared].turns, t.turns...)
			}
			core.Variants[shared].Turns = append(core.Variants[shared].Turns, turn)
		}
		for i, t := range traces {
			if style == spec.Unrolled {
				core.Variants[i].Body = t.unrolled()
			} else {
				core.Variants[i].Body = t.looped()
				tables.share(program, core.Variants[i].Body)
			}
		}
		program.Cores = append(program.Cores, core)
	}
	return program
}

// setupSteps deals the setup out to the cores. Where it moves to another core, that one waits for the one before.
func setupSteps(p *plan.Plan) [][]plan.Step {
	steps := make([][]plan.Step, len(p.Board.Cores))
	signals := make([]int32, len(steps))
	for i, s := range p.Setup {
		if i > 0 && p.Setup[i-1].Core != s.Core {
			before := p.Setup[i-1].Core
			signals[before]++
			steps[before] = append(steps[before], plan.Step{Op: plan.Signal})
			steps[s.Core] = append(steps[s.Core], plan.Step{Op: plan.Wait, Peer: before, Count: signals[before]})
		}
		steps[s.Core] = append(steps[s.Core], s.Step)
	}
	return steps
}

// TableBytes returns what the tables take in the program's constant data.
func (p *Program) TableBytes() int64 {
	var total int64
	for _, t := range p.Tables {
		total += int64(len(t.Entries) * t.Width)
	}
	return total
}

// Weight returns the number of statements in the nodes.
func Weight(nodes []Node) int {
	total := 0
	for i := range nodes {
		total += nodes[i].Weight
	}
	return total
}

// Walk calls visit for each of the nodes and all that is inside them.
func Walk(nodes []Node, visit func(*Node)) {
	for i := range nodes {
		visit(&nodes[i])
		Walk(nodes[i].Body, visit)
	}
}
