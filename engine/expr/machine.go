// Package expr evaluates users' Starlark, expressions and scripts alike, within a budget of steps and memory.
// The budget counts operations, not time or the heap, so a program passes or fails the same way everywhere.
package expr

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"go.starlark.net/resolve"
	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

// Error is a mistake in an expression or script.
type Error struct {
	// Line counts from 1, and is 0 if no line is to blame.
	Line       int
	Cause, Fix string
	wrapped    error
}

func (e *Error) Error() string { return e.Cause }

func (e *Error) Unwrap() error { return e.wrapped }

// Machine runs the expressions and scripts of one app, which share its steps. It is for one goroutine.
type Machine struct {
	ctx      context.Context
	steps    uint64
	programs map[source]*program
}

// NewMachine returns a machine that runs so many steps in all, and stops when ctx ends.
func NewMachine(ctx context.Context, steps uint64) *Machine {
	return &Machine{ctx: ctx, steps: steps, programs: map[source]*program{}}
}

// Exhausted reports whether all the machine's steps are spent.
func (m *Machine) Exhausted() bool { return m.steps == 0 }

type source struct {
	text   string
	script bool
}

type program struct {
	code *starlark.Program
	// free are the names that it uses and does not define, in order of first use.
	free []*syntax.Ident
	err  error
}

// result is the variable that an expression is assigned to.
const result = "$result"

var dialect = &syntax.FileOptions{While: true, TopLevelControl: true, GlobalReassign: true}

func (m *Machine) compile(src source) *program {
	p := m.programs[src]
	if p == nil {
		p = &program{}
		p.err = p.compile(src)
		m.programs[src] = p
	}
	return p
}

func (p *program) compile(src source) error {
	file, err := parse(src)
	if err != nil {
		return syntaxError(src, err)
	}
	var r rewriter
	if file.Stmts = r.block(file.Stmts); r.err != nil {
		return r.err
	}
	// Every name passes as predeclared, so that Starlark's own unguarded built-ins are out of reach.
	if p.code, err = starlark.FileProgram(file, func(string) bool { return true }); err != nil {
		return syntaxError(src, err)
	}
	seen := map[string]bool{}
	syntax.Walk(file, func(n syntax.Node) bool {
		if id, ok := n.(*syntax.Ident); ok && !seen[id.Name] {
			if binding, ok := id.Binding.(*resolve.Binding); ok && binding.Scope == resolve.Predeclared {
				seen[id.Name] = true
				p.free = append(p.free, id)
			}
		}
		return true
	})
	return nil
}

func parse(src source) (*syntax.File, error) {
	if len(src.text) > MaxSource {
		return nil, &Error{Cause: fmt.Sprintf("it is longer than %d KiB", MaxSource>>10), Fix: "shorten it, with loops or parameters"}
	}
	if src.script {
		return dialect.Parse("", src.text, 0)
	}
	e, err := dialect.ParseExpr("", src.text, 0)
	if err != nil {
		return nil, err
	}
	at := syntax.Start(e)
	return &syntax.File{Options: dialect, Stmts: []syntax.Stmt{assign(at, &syntax.Ident{NamePos: at, Name: result}, e)}}, nil
}

func syntaxError(src source, err error) error {
	e := &Error{Fix: "correct the syntax, which is Starlark's"}
	var scan syntax.Error
	var names resolve.ErrorList
	switch {
	case errors.As(err, &scan):
		e.Line, e.Cause = int(scan.Pos.Line), "syntax error: "+scan.Msg
	case errors.As(err, &names):
		e.Line, e.Cause = int(names[0].Pos.Line), names[0].Msg
	default:
		return err
	}
	if strings.Contains(e.Cause, "**") && strings.Contains(src.text, "**") {
		e.Fix = "write pow(x, y) for a power"
	} else if !src.script && strings.Count(src.text, "(") != strings.Count(src.text, ")") {
		e.Fix = "pair the brackets; if the expression has a comma, quote it, or YAML ends it there"
	}
	return e
}

// run executes a program whose free names are all in env.
func (m *Machine) run(p *program, env starlark.StringDict, steps uint64) (starlark.StringDict, error) {
	thread := &starlark.Thread{}
	budget := &meter{thread: thread, maxSteps: max(min(steps, m.steps), 1), memory: MaxMemory}
	thread.SetLocal(meterKey, budget)
	thread.SetMaxExecutionSteps(budget.maxSteps)
	defer context.AfterFunc(m.ctx, func() { thread.Cancel("interrupted") })()
	globals, err := p.code.Init(thread, env)
	m.steps -= min(thread.Steps, m.steps)
	if err == nil {
		return globals, nil
	}
	e := &Error{Cause: fmt.Sprintf("%.300s", err), Fix: "correct it, or the parameters that it uses"}
	var own *Error
	switch {
	case errors.As(err, &own):
		*e = *own
	case thread.Steps >= budget.maxSteps && m.Exhausted():
		e = &Error{Cause: "the app's expressions and scripts together take too many steps", Fix: "make their loops shorter", wrapped: ErrSteps}
	case thread.Steps >= budget.maxSteps:
		e = &Error{Cause: fmt.Sprintf("it does not end within %d steps", steps), Fix: "make its loops end, or make them shorter", wrapped: ErrSteps}
	}
	var trace *starlark.EvalError
	if errors.As(err, &trace) {
		for _, frame := range trace.CallStack {
			if frame.Pos.Line > 0 {
				e.Line = int(frame.Pos.Line)
			}
		}
	}
	return nil, e
}
