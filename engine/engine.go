// Package engine turns an app and a board into a verified memory layout and the C that runs on it.
package engine

import (
	"context"
	"errors"

	"github.com/inlay-dsp/inlay/engine/artifact"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// Stage names a step of a build.
type Stage string

// Options change how a build is run, never what it gives.
type Options struct {
	// Progress, if set, is called as each stage begins.
	Progress func(Stage)
}

// Result is a verified plan and its files.
type Result struct {
	Plan *plan.Plan
	// Files are sorted by name. They do not include the user's sources, nor depend on app.Code.Sources.
	Files []artifact.File
}

// Build runs every stage. If the input is wrong or does not fit, the error is a diag.List;
// any other error is the context's or a fault in Inlay.
func Build(_ context.Context, _ spec.App, _ spec.Board, _ Options) (*Result, error) {
	return nil, errors.ErrUnsupported
}

// Plan is Build without the files.
func Plan(_ context.Context, _ spec.App, _ spec.Board, _ Options) (*plan.Plan, error) {
	return nil, errors.ErrUnsupported
}

// Check finds the problems that show without expanding the graph. Without a board, names of cores and memories pass.
func Check(_ context.Context, _ spec.App, _ *spec.Board) diag.List {
	return nil
}

// CheckBoard finds the problems of a board on its own.
func CheckBoard(_ spec.Board) diag.List {
	return nil
}

// DefaultBoard is one posix core with ample memory.
func DefaultBoard() spec.Board {
	return spec.Board{
		Platform: spec.Posix,
		Cores:    []spec.Core{{Name: "core0"}},
		Memories: []spec.Memory{{Name: "ram", Size: "1Ti"}},
	}
}
