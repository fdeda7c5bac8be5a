package graph

import (
	"context"
	"fmt"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/expr"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// Build returns one iteration of an app on a board. The error is a diag.List, or the context's.
func Build(ctx context.Context, app spec.App, b *board.Board) (*Graph, error) {
	c := newCompiler(ctx, &app, b)
	if net := c.analyse(); net != nil {
		c.expand(net)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if len(c.problems) > 0 {
		return nil, c.problems
	}
	return c.graph, nil
}

// Check returns the problems of an app, without expanding it. Without a board, names of cores and memories pass
// and types have their posix sizes. If the context ends first, that is the only problem.
func Check(ctx context.Context, app spec.App, b *board.Board) diag.List {
	c := newCompiler(ctx, &app, b)
	c.analyse()
	if err := ctx.Err(); err != nil {
		return diag.List{{Subject: diag.App, Cause: "the check was cut short: " + err.Error(), Fix: "try again"}}
	}
	return c.problems
}

// compiler is the state that the passes share.
type compiler struct {
	ctx   context.Context
	app   *spec.App
	board *board.Board // nil if there is none
	graph *Graph

	machine *expr.Machine
	globals *expr.Scope
	types   map[string]TypeID
	mapping map[string]board.CoreSet

	problems diag.List
	reported map[report]bool
	// unsound means that ports, FIFOs or rates are wrong, so the flow of tokens cannot be followed.
	unsound bool
}

// report identifies a problem, so that each use of a subgraph does not repeat it.
type report struct {
	path  diag.Path
	cause string
}

func newCompiler(ctx context.Context, app *spec.App, b *board.Board) *compiler {
	return &compiler{
		ctx: ctx, app: app, board: b, graph: &Graph{},
		machine: expr.NewMachine(ctx, maxSteps), types: map[string]TypeID{}, reported: map[report]bool{},
	}
}

// analyse runs every pass that comes before the expansion. Each goes as far as the mistakes found so far
// allow, so that users see them all at once. The network is nil if there is any.
func (c *compiler) analyse() *network {
	c.checkOptions()
	c.globals = c.declare(c.machine.Scope(), c.app.Parameters, site{path: diag.Spec})
	c.declareTypes()
	top := c.outlineApp()
	if top == nil {
		return nil
	}
	c.readMapping(top)
	root := c.instantiate(top, "", c.globals, c.interfaceRates(top, "", c.globals), placement{})
	if c.unsound || c.stopped() {
		return nil
	}
	net := c.flatten(root)
	if c.unsound || !c.withinLimits(net) {
		return nil
	}
	c.play(net)
	if len(c.problems) > 0 || c.stopped() {
		return nil
	}
	return net
}

// stopped reports whether looking for more problems is pointless.
func (c *compiler) stopped() bool {
	return len(c.problems) > maxProblems || c.machine.Exhausted() && len(c.problems) > 0 || c.ctx.Err() != nil
}

// site is a field, in one use of the subgraph that holds it.
type site struct {
	path diag.Path
	// use is the path of the subgraph's actor, and empty in the top graph.
	use string
}

func (s site) field(name string) site { return site{s.path.Field(name), s.use} }

func (s site) index(i int) site { return site{s.path.Index(i), s.use} }

func (c *compiler) add(path diag.Path, cause, fix string) { c.addAt(site{path: path}, 0, cause, fix) }

// reject adds a problem that leaves the flow of tokens undefined.
func (c *compiler) reject(at site, cause, fix string) {
	c.unsound = true
	c.addAt(at, 0, cause, fix)
}

func (c *compiler) addAt(at site, scriptLine int, cause, fix string) {
	key := report{at.path, cause}
	if c.reported[key] || len(c.problems) > maxProblems {
		return
	}
	c.reported[key] = true
	if len(c.problems) == maxProblems {
		c.problems.Add(diag.App, diag.Spec, fmt.Sprintf("there are more than %d problems", maxProblems), "correct those above to see the rest")
		return
	}
	if at.use != "" {
		cause = fmt.Sprintf("in %s: %s", at.use, cause)
	}
	c.problems = append(c.problems, diag.Problem{Subject: diag.App, Path: at.path, ScriptLine: scriptLine, Cause: cause, Fix: fix})
}
