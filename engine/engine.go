// Package engine turns an app and a board into a verified memory layout and the C that runs on it.
package engine

import (
	"cmp"
	"context"
	"fmt"

	"github.com/inlay-dsp/inlay/engine/artifact"
	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/codegen"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/layout"
	"github.com/inlay-dsp/inlay/engine/loop"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/schedule"
	"github.com/inlay-dsp/inlay/engine/search"
	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/engine/verify"
)

// Stage names a step of a build.
type Stage string

// The stages, in their order.
const (
	Expanding  Stage = "expanding the graph"
	Scheduling Stage = "scheduling"
	Placing    Stage = "merging and placing buffers"
	Verifying  Stage = "verifying"
	Generating Stage = "generating code"
)

// Options change how a build is run, never what it gives.
type Options struct {
	// Progress, if set, is called as each stage begins.
	Progress func(Stage)
}

func (o Options) begin(s Stage) {
	if o.Progress != nil {
		o.Progress(s)
	}
}

// Result is a verified plan and its files.
type Result struct {
	Plan *plan.Plan
	// Files are sorted by name. They do not include the user's sources, nor depend on app.Code.Sources.
	Files []artifact.File
}

// Build runs every stage. If the input is wrong or does not fit, the error is a diag.List;
// any other error is the context's or a fault in Inlay.
func Build(ctx context.Context, app spec.App, target spec.Board, o Options) (*Result, error) {
	p, program, err := run(ctx, app, target, o)
	if err != nil {
		return nil, err
	}
	o.begin(Generating)
	code, err := codegen.Generate(p, program, app.Code)
	if err != nil {
		return nil, err
	}
	described, err := layout.Files(p, program)
	if err != nil {
		return nil, err
	}
	files, problems := artifact.Assemble(append(code, described...), nil)
	if len(problems) > 0 {
		return nil, problems
	}
	return &Result{Plan: p, Files: files}, nil
}

// Plan is Build without the files. If the app does not fit, the error comes with the smallest plan
// that was found, which is for explaining and must not be run.
func Plan(ctx context.Context, app spec.App, target spec.Board, o Options) (*plan.Plan, error) {
	p, _, err := run(ctx, app, target, o)
	return p, err
}

func run(ctx context.Context, app spec.App, target spec.Board, o Options) (*plan.Plan, *loop.Program, error) {
	o.begin(Expanding)
	b, problems := board.Resolve(target)
	if len(problems) > 0 || len(codegen.Check(app.Code)) > 0 {
		return nil, nil, append(problems, Check(ctx, app, &target)...)
	}
	g, err := graph.Build(ctx, app, b)
	if err != nil {
		return nil, nil, err
	}
	o.begin(Scheduling)
	schedules, err := schedule.Candidates(ctx, g, b, app.Schedule)
	if err != nil {
		return nil, nil, err
	}
	o.begin(Placing)
	p, err := search.Plan(ctx, g, b, schedules, app.Memory)
	if err != nil {
		return nil, nil, err
	}
	if problems := overflows(p, app.Memory); len(problems) > 0 {
		return p, nil, problems
	}
	o.begin(Verifying)
	// What is verified is what the loops and tables of the C will do, not what they were made from.
	program := loop.Fold(p, app.Code)
	emitted := *p
	emitted.Iterations = program.Unfold()
	if err := verify.Plan(ctx, &emitted); err != nil {
		return nil, nil, cmp.Or(ctx.Err(), fmt.Errorf("internal error: the plan is not safe: %w", err))
	}
	return p, program, nil
}

// Check finds the problems of an app that show before it is scheduled. Those of the board are left to CheckBoard.
// Without a sound board, names of cores and memories pass.
func Check(ctx context.Context, app spec.App, target *spec.Board) diag.List {
	var b *board.Board
	if target != nil {
		if resolved, problems := board.Resolve(*target); len(problems) == 0 {
			b = resolved
		}
	}
	return append(graph.Check(ctx, app, b), codegen.Check(app.Code)...)
}

// CheckBoard finds the problems of a board on its own.
func CheckBoard(target spec.Board) diag.List {
	_, problems := board.Resolve(target)
	return problems
}

// DefaultBoard is one posix core with ample memory.
func DefaultBoard() spec.Board {
	return spec.Board{
		Platform: spec.Posix,
		Cores:    []spec.Core{{Name: "core0"}},
		Memories: []spec.Memory{{Name: "ram", Size: "1Ti"}},
	}
}
