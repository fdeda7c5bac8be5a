// Package codegen writes a plan as C, with a Makefile and, for bare metal, a linker script.
//
// The files come in three layers. The code of the cores (core.go, statement.go) is the same on every platform, and calls
// only actors and inlay_runtime.h. The runtime is plain C, copied from runtime/, and reaches the chip through one header,
// the port. What depends on the board but not on the steps comes from templates/, filled in with a target.
//
// Users' text gets into the files only through names.go, or after Check has found it to be of a harmless form.
package codegen

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/artifact"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/loop"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// Generate returns the files, sorted by name. If the app or the board is at fault, the error is a diag.List.
func Generate(p *plan.Plan, program *loop.Program, code spec.Code) ([]artifact.File, error) {
	t, boardProblems := newTarget(p, code)
	actors, actorProblems := newActors(p.Graph, code)
	if problems := slices.Concat(Check(code), actorProblems, boardProblems); len(problems) > 0 {
		return nil, problems
	}

	if t.Roles = program.Roles(); len(t.Roles) > 0 {
		t.rendered["inlay_binding.c"] = "inlay_binding.c.tmpl"
	}
	var out folder
	arrays := newArrays(t)
	if arrays != nil {
		arrays.write(&out)
	}
	if err := t.write(&out); err != nil {
		return nil, err
	}
	actors.write(&out)
	e := &emitter{plan: p, target: t, actors: actors, arrays: arrays, out: &out, constants: newConstants(&out)}
	for i := range program.Cores {
		e.core(&program.Cores[i])
	}
	e.constants.close()

	if err := out.check(); err != nil {
		return nil, err
	}
	slices.SortFunc(out.files, func(a, b artifact.File) int { return cmp.Compare(a.Name, b.Name) })
	return out.files, nil
}

func (f *folder) check() error {
	var problems diag.List
	if f.full() {
		problems.Add(diag.App, diag.Spec.Field("code").Field("style"),
			fmt.Sprintf("the C has more than %d bytes, which is the limit for an artifact", artifact.MaxTotalSize),
			"use `style: Looped`, or fewer firings")
	}
	for _, file := range f.files {
		if len(file.Data) > artifact.MaxFileSize {
			problems.Add(diag.App, diag.Spec,
				fmt.Sprintf("%s has %d bytes that cannot be split, and a file of an artifact has at most %d", file.Name, len(file.Data), artifact.MaxFileSize),
				"give the largest actor fewer ports and arguments, or list fewer flags and libraries")
		}
	}
	return problems.Err()
}
