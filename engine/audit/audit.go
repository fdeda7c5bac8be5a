// Package audit runs an app's real actors on the host and checks what the app promises about them.
//
// The actors are compiled into a harness that calls them one at a time on memory that this package lays out. Three
// processes of it go through the iterations together, each with its own copy of the actors' state:
//
//   - traced has every port apart, with a guard between, and marks each byte that is read or written (trace.go);
//   - unmerged has the same layout, and its tokens are the reference, kept in plain buffers (tokens.go);
//   - merged follows the engine's plan, and each of its ports must hold the reference's tokens (merged.go).
//
// Some firings are also probed: called again and again in forks of unmerged, which leave its state alone. A probe
// changes bytes that must not matter (undefined.go), or overlaps ports as the script allows (script.go), and must
// give the same outputs. Probes of overlaps that no script has yet are the evidence for suggestions (suggest.go).
// Arrays whose extents are set at run time are passed by value (arrays.go).
package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/artifact"
	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/explain"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// MaxBytes is the largest footprint that is run, and the most bytes in the ports of one firing.
const MaxBytes = 2 << 30

// The defaults of Options.
const (
	DefaultIterations = 3
	DefaultTimeout    = time.Minute
)

// Options say how the actors are compiled and run.
type Options struct {
	// Compiler is gcc or clang, and any flags of its own. The default is cc.
	Compiler []string
	// LinkFlags follow the objects.
	LinkFlags  []string
	Iterations int
	// Timeout is for one call of an actor.
	Timeout time.Duration
	// Suggest gathers Result.Supported.
	Suggest bool
	// Progress, if set, is told what is being done.
	Progress func(string)
}

// Result is what the runs showed.
type Result struct {
	// Iterations and Firings count what ran to its end. An actor may stop the program early.
	Iterations int `json:"iterations"`
	Firings    int `json:"firings"`
	// Probes counts the extra calls.
	Probes int `json:"probes"`
	// Failures has the first of each promise and port.
	Failures []Failure `json:"failures"`
	// Warnings say what could not be checked.
	Warnings diag.List `json:"-"`
	// Supported are the promises that the app does not make, and that no firing broke.
	Supported []explain.Promise `json:"-"`
}

// Run tests an app against the sources of its actors. They run in the current folder, and may do all that the program would.
// If the app is wrong or the sources do not compile, the error is a diag.List.
func Run(ctx context.Context, app spec.App, hardware spec.Board, sources []artifact.File, options Options) (*Result, error) {
	options.Iterations, options.Timeout = cmp.Or(options.Iterations, DefaultIterations), cmp.Or(options.Timeout, DefaultTimeout)
	if options.Progress == nil {
		options.Progress = func(string) {}
	}
	built, followed, err := buildForHost(ctx, app, hardware, options)
	if err != nil {
		return nil, err
	}
	folder, err := os.MkdirTemp("", "inlay-test-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(folder) }() // it is temporary

	options.Progress("compiling the actors")
	h, err := newHarness(ctx, folder, built, app.Code, sources, options)
	if err != nil {
		return nil, err
	}
	r := newRun(followed, h.entries, options)
	for i, p := range []**process{&r.traced, &r.unmerged, &r.merged} {
		if *p, err = start(ctx, []string{h.traced, h.plain, h.plain}[i], folder); err != nil {
			return nil, err
		}
		defer (*p).close()
	}
	if err := r.all(); ctx.Err() != nil || err != nil && !errors.Is(err, errEnded) {
		return nil, cmp.Or(ctx.Err(), err)
	}
	if len(r.Failures) == 0 {
		r.Supported = r.evidence.supported()
	}
	return &r.Result, nil
}

// buildForHost keeps the board's cores and alignment, which actors may rely on, and applies every match that can be.
// The runs follow the plan that it returns too, in which counted arrays are values.
func buildForHost(ctx context.Context, app spec.App, hardware spec.Board, options Options) (*engine.Result, *plan.Plan, error) {
	resolved, problems := board.Resolve(hardware)
	if problems = append(problems, engine.Check(ctx, app, &hardware)...); len(problems) > 0 {
		return nil, nil, problems
	}
	host := engine.DefaultBoard()
	host.Cores = resolved.Cores
	for _, m := range resolved.Memories {
		host.Memories[0].Alignment = max(host.Memories[0].Alignment, int32(min(m.Alignment, pageSize)))
	}
	app = *app.DeepCopy()
	app.Memory = spec.MemoryOptions{Merge: spec.MergeAll, Distribution: spec.Shared, Allocator: spec.FirstFitLargest}
	unpin := func(fifos []spec.Fifo) {
		for i := range fifos {
			fifos[i].Memory = ""
		}
	}
	unpin(app.Fifos)
	for _, subgraph := range app.Subgraphs {
		unpin(subgraph.Fifos)
	}
	for _, t := range app.Types {
		if t.Array != nil {
			t.Array.Memory = ""
		}
	}
	progress := engine.Options{Progress: func(s engine.Stage) { options.Progress(string(s)) }}
	built, err := engine.Build(ctx, app, host, progress)
	if err != nil {
		return nil, nil, err
	}
	followed := built.Plan
	if byValue(&app, built.Plan.Graph) {
		followed, err = engine.Plan(ctx, app, host, progress)
	}
	if err == nil && followed.Footprint() > MaxBytes {
		err = tooLarge(diag.Spec, "the app", followed.Footprint())
	}
	return built, followed, err
}

func tooLarge(path diag.Path, what string, bytes int64) error {
	return diag.List{{
		Subject: diag.App, Path: path, Fix: "test it with smaller parameters",
		Cause: fmt.Sprintf("%s takes %s, and at most %s can be tested", what, explain.Bytes(bytes), explain.Bytes(MaxBytes)),
	}}
}
