package main

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/artifact"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/manifest"
)

// target is an app and the board to build it for.
type target struct {
	set *manifest.Set
	app *manifest.App
	// board is nil for the default board.
	board *manifest.Board
}

func (t *target) hardware() spec.Board {
	if t.board == nil {
		return engine.DefaultBoard()
	}
	return t.board.Spec.Board
}

func (t *target) boardName() string {
	if t.board == nil {
		return ""
	}
	return t.board.Name
}

// title is such as "sobel on bench".
func (t *target) title() string {
	return t.app.Name + " on " + cmp.Or(t.boardName(), "the default board")
}

// check returns nil if the files and the shapes are sound. Otherwise it adds what the engine finds in the rest.
func (t *target) check(ctx context.Context) diag.List {
	problems := slices.Concat(t.set.Problems, t.app.Problems)
	var hardware *spec.Board
	if t.board != nil {
		problems, hardware = append(problems, t.board.Problems...), &t.board.Spec.Board
	}
	if len(problems) == 0 {
		return nil
	}
	if hardware != nil {
		problems = append(problems, t.board.Place(engine.CheckBoard(*hardware))...)
	}
	return tidy(append(problems, t.place(engine.Check(ctx, t.app.Spec.App, hardware))...))
}

// plan runs the engine as far as the layout.
func (t *target) plan(ctx context.Context, options engine.Options) (*plan.Plan, error) {
	if problems := t.check(ctx); problems != nil {
		return nil, problems
	}
	p, err := engine.Plan(ctx, t.app.Spec.App, t.hardware(), options)
	return p, t.placeError(err)
}

// build runs the engine, and puts the sources beside what it gives.
func (t *target) build(ctx context.Context, options engine.Options, sources []artifact.File) (*engine.Result, error) {
	if problems := t.check(ctx); problems != nil {
		return nil, problems
	}
	result, err := engine.Build(ctx, t.app.Spec.App, t.hardware(), options)
	if err != nil {
		return nil, t.placeError(err)
	}
	files, problems := artifact.Assemble(result.Files, sources)
	return &engine.Result{Plan: result.Plan, Files: files}, t.placeError(problems.Err())
}

// sources returns the files of the app's ConfigMaps. Those of the folders, if any are named,
// stand in for ConfigMaps that are missing and replace files of the same name.
func (t *target) sources(folders []string) (files []artifact.File, missing, problems diag.List) {
	files, missing, problems = t.set.Sources(t.app)
	if len(folders) == 0 {
		return files, missing, problems
	}
	var local []artifact.File
	for _, folder := range folders {
		more, wrong := manifest.ReadSources(folder)
		local, problems = append(local, more...), append(problems, wrong...)
	}
	files = slices.DeleteFunc(files, func(f artifact.File) bool {
		return slices.ContainsFunc(local, func(l artifact.File) bool { return l.Name == f.Name })
	})
	return append(files, local...), nil, problems
}

func (t *target) placeError(err error) error {
	if problems, ok := errors.AsType[diag.List](err); ok {
		return tidy(t.place(problems))
	}
	return err
}

func (t *target) place(problems diag.List) diag.List {
	problems = t.app.Place(problems)
	if t.board != nil {
		return t.board.Place(problems)
	}
	for i, p := range problems {
		path := string(p.Path)
		if p.Subject == diag.Board || strings.HasSuffix(path, "].memory") || strings.HasPrefix(path, "spec.mapping") && strings.Contains(path, ".cores") {
			problems[i].Fix += " (the files hold no TargetBoard, so the board is the default, with one core; pass yours with -f)"
		}
	}
	return problems
}

// withProblems adds problems to an error. One that is not about the input comes first.
func withProblems(err error, more diag.List) error {
	problems, ok := errors.AsType[diag.List](err)
	if err != nil && !ok {
		return err
	}
	return tidy(slices.Concat(problems, more)).Err()
}

// tidy puts problems in the order of their files and lines, each once.
func tidy(problems diag.List) diag.List {
	seen := map[diag.Problem]bool{}
	problems = slices.DeleteFunc(problems, func(p diag.Problem) bool {
		again := seen[p]
		seen[p] = true
		return again
	})
	slices.SortStableFunc(problems, func(a, b diag.Problem) int { return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line)) })
	return problems
}
