// Package builder runs the engine in child processes, so that no app can take the controller's memory or time.
//
// The parent writes one request to the child's standard input, and keeps it open. The child writes one Result
// to its standard output. It ends itself if its input closes, so it never outlives the controller.
package builder

import (
	"context"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/inlay-dsp/inlay/api/schema"
	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/artifact"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// Request is one piece of work for the engine.
type Request struct {
	App spec.App
	// Board is the hardware to build for. Without it, the app only gets the quick checks.
	Board *spec.Board
	// Against are boards whose problems with a checked app are warnings.
	Against []spec.Board
}

// Result is what came of a Request.
type Result struct {
	// Reason is empty, or says what kind of failure the Problems describe.
	Reason   v1alpha1.Reason
	Problems diag.List
	// Warnings has a list for each board of Request.Against.
	Warnings []diag.List

	Files                 []artifact.File
	Footprint, LowerBound int64
}

// order is a Request on its way to the child.
type order struct {
	Request
	Memory int64
}

// outOfMemory is what the Go runtime prints when it is refused memory. The watchdog prints the same.
const outOfMemory = "out of memory"

// Serve is the whole life of a child. It limits the process's memory, and may end the process.
func Serve(ctx context.Context, in io.Reader, out io.Writer) error {
	var o order
	if err := json.NewDecoder(in).Decode(&o); err != nil {
		return fmt.Errorf("reading the request: %w", err)
	}
	go func() {
		_, _ = io.Copy(io.Discard, in) // an error also means that the parent is gone
		os.Exit(1)
	}()
	debug.SetMemoryLimit(o.Memory / 10 * 8)
	if err := limitMemory(o.Memory); err != nil {
		return fmt.Errorf("limiting memory: %w", err)
	}
	go watchMemory(o.Memory)
	return gob.NewEncoder(out).Encode(answer(ctx, o.Request))
}

func answer(ctx context.Context, request Request) *Result {
	if problems := schema.ValidateApp(&v1alpha1.DataflowApp{Spec: v1alpha1.DataflowAppSpec{App: request.App}}); len(problems) > 0 {
		return &Result{Reason: v1alpha1.ReasonInvalidSpec, Problems: problems}
	}
	if request.Board == nil {
		return check(ctx, request)
	}
	built, err := engine.Build(ctx, request.App, *request.Board, engine.Options{})
	if err == nil {
		return &Result{Files: built.Files, Footprint: built.Plan.Footprint(), LowerBound: built.Plan.LowerBound()}
	}
	problems, ok := errors.AsType[diag.List](err)
	switch {
	case !ok:
		return internalError(err.Error())
	case len(engine.Check(ctx, request.App, nil)) > 0:
		return &Result{Reason: v1alpha1.ReasonInvalidSpec, Problems: problems}
	}
	return &Result{Reason: v1alpha1.ReasonBuildFailed, Problems: problems}
}

func check(ctx context.Context, request Request) *Result {
	if problems := engine.Check(ctx, request.App, nil); len(problems) > 0 {
		return &Result{Reason: v1alpha1.ReasonInvalidSpec, Problems: problems}
	}
	var result Result
	for _, board := range request.Against {
		result.Warnings = append(result.Warnings, engine.Check(ctx, request.App, &board))
	}
	return &result
}

func internalError(cause string) *Result {
	return failed(v1alpha1.ReasonInternalError, "the engine failed: "+cause, "this is a fault in Inlay; please report it with the app and the board")
}

func failed(reason v1alpha1.Reason, cause, fix string) *Result {
	return &Result{Reason: reason, Problems: diag.List{{Subject: diag.App, Path: diag.Spec, Cause: cause, Fix: fix}}}
}

// watchMemory is the limit on systems whose kernel has none, or does not enforce it.
func watchMemory(limit int64) {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	for range time.Tick(10 * time.Millisecond) {
		metrics.Read(samples)
		if samples[0].Value.Uint64()-samples[1].Value.Uint64() > uint64(limit) {
			fmt.Fprintln(os.Stderr, outOfMemory)
			os.Exit(1)
		}
	}
}
