package codegen

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// actors is the interface between the generated code and the user's: inlay_actors.h.
type actors struct {
	graph *graph.Graph
	code  spec.Code
	// prototypes are in order of first use. There are none if the user's headers declare the functions.
	prototypes []*prototype
	byFunction map[string]*prototype
}

// prototype is a declaration that suits every call of a function.
type prototype struct {
	function string
	// caller is the first actor to call it.
	caller     *graph.Actor
	parameters []parameter
}

// parameter is a pointer if it has a target, and otherwise a number.
type parameter struct {
	target   string
	readOnly bool
	number   number
	port     string
}

// number is a type of C. Each holds the values of those before it, or nearly.
type number uint8

const (
	intNumber number = iota
	int64Number
	doubleNumber
)

func newActors(g *graph.Graph, code spec.Code) (*actors, diag.List) {
	a := &actors{graph: g, code: code, byFunction: map[string]*prototype{}}
	var problems diag.List
	for i := range g.Actors {
		actor := &g.Actors[i]
		if actor.Kind != graph.Call {
			continue
		}
		if actor.Init != nil {
			problems = append(problems, a.declare(actor, actor.Path.Field("init"), actor.Init.Function, actor.Init.Args)...)
		}
		for _, phase := range actor.Phases {
			problems = append(problems, a.declare(actor, actor.Path, actor.Function, phase.Args)...)
		}
	}
	return a, slices.Compact(problems)
}

// declare makes the prototype of a function suit one more call.
func (a *actors) declare(actor *graph.Actor, path diag.Path, function string, args []graph.Arg) (problems diag.List) {
	if !identifierForm.MatchString(function) || function == "main" || strings.HasPrefix(strings.ToLower(function), "inlay_") {
		problems.Add(diag.App, path.Field("function"), fmt.Sprintf("%.80q cannot be the name of an actor's C function", function),
			`use letters, digits and "_"; main and all that starts with inlay_ are taken`)
		return problems
	}
	if len(a.code.Headers) > 0 {
		return nil
	}
	parameters := make([]parameter, len(args))
	for i, arg := range args {
		parameters[i] = a.parameter(actor, arg)
	}
	known := a.byFunction[function]
	if known == nil {
		known = &prototype{function: function, caller: actor, parameters: parameters}
		a.byFunction[function], a.prototypes = known, append(a.prototypes, known)
	}
	if !slices.EqualFunc(known.parameters, parameters, func(p, q parameter) bool { return (p.target == "") == (q.target == "") }) {
		problems.Add(diag.App, path.Field("args"),
			fmt.Sprintf("%s calls %s(%s), but %s calls %s(%s)", actor.Name, function, list(parameters), known.caller.Name, function, list(known.parameters)),
			"give both the same kinds of arguments, or different functions, or declare the function in one of code.headers")
		return problems
	}
	for i, p := range parameters {
		k := &known.parameters[i]
		k.readOnly, k.number = k.readOnly && p.readOnly, max(k.number, p.number)
		if k.target != p.target {
			k.target = "void"
		}
	}
	return nil
}

func (a *actors) parameter(actor *graph.Actor, arg graph.Arg) parameter {
	switch {
	case arg.Kind == graph.FloatArg:
		return parameter{number: doubleNumber}
	case arg.Kind == graph.IntArg && (arg.Int < math.MinInt32 || arg.Int > math.MaxInt32):
		return parameter{number: int64Number}
	case arg.Kind == graph.IntArg:
		return parameter{number: intNumber}
	}
	index := portIndex(actor, arg)
	port := portAt(actor, index)
	return parameter{target: a.target(actor, index), readOnly: port.Access == spec.ReadOnly && !port.Writes || port.Access == spec.Unused, port: port.Name}
}

// portIndex returns the place of a pointer argument among the ports of a step.
func portIndex(actor *graph.Actor, arg graph.Arg) int {
	switch arg.Kind {
	case graph.InputArg:
		return arg.Port
	case graph.OutputArg:
		return len(actor.Inputs) + arg.Port
	default:
		return len(actor.Inputs) + len(actor.Outputs)
	}
}

// untyped is the type of working memory.
const untyped graph.TypeID = -1

func portAt(actor *graph.Actor, index int) graph.Port {
	switch outputs := index - len(actor.Inputs); {
	case outputs < 0:
		return actor.Inputs[index]
	case outputs < len(actor.Outputs):
		return actor.Outputs[outputs]
	default:
		return graph.Port{Name: "workingMemory", Type: untyped}
	}
}

// target returns the type that the pointer of a port points to.
func (a *actors) target(actor *graph.Actor, index int) string {
	if id := portAt(actor, index).Type; id != untyped && a.named(&a.graph.Types[id]) {
		return a.graph.Types[id].C
	}
	return "void"
}

// named reports whether the C may rely on a type's name. Naming it lets the compiler catch arguments in the wrong order.
// The prototypes of PREESM projects often disagree with their FIFOs, and a type without a `c` may exist only in the app.
func (a *actors) named(t *graph.Type) bool {
	if t.Array != nil {
		return true
	}
	if len(a.code.Headers) == 0 {
		return t.Builtin
	}
	return !a.code.Preesm && (t.Builtin || t.C != t.Name)
}

func list(parameters []parameter) string {
	texts := make([]string, len(parameters))
	for i, p := range parameters {
		switch {
		case p.target == "":
			texts[i] = [...]string{"int", "int64_t", "double"}[p.number]
		case p.readOnly:
			texts[i] = fmt.Sprintf("const %s * /* %s */", p.target, label(p.port))
		default:
			texts[i] = fmt.Sprintf("%s * /* %s */", p.target, label(p.port))
		}
	}
	return cmp.Or(strings.Join(texts, ", "), "void")
}

const actorsHead = `/* Generated by Inlay. The declarations of the actors. */
#ifndef INLAY_ACTORS_H
#define INLAY_ACTORS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

`

const preesmHead = `/* What the headers of a PREESM project take for granted. */
#include "inlay.h"
#ifndef NB_CORES
#define NB_CORES INLAY_CORES
#endif
#if __STDC_HOSTED__
#include <stdio.h>
#include <string.h>
#endif
#ifdef __has_include
#if __has_include("preesm.h")
#include "preesm.h"
#endif
#else
#include "preesm.h"
#endif

`

func (a *actors) write(out *folder) {
	head := actorsHead
	if hasArrays(a.graph) {
		head += "#include \"inlay_array.h\"\n\n"
	}
	if a.code.Preesm {
		head += preesmHead
	}
	var lines []byte
	for _, header := range a.code.Headers {
		lines = fmt.Appendf(lines, "#include %q\n", header)
	}
	for i := range a.graph.Types {
		if t := &a.graph.Types[i]; !t.Builtin && t.Array == nil && t.Size > 0 && a.named(t) {
			lines = fmt.Appendf(lines, "_Static_assert(%d %% sizeof(%s) == 0 && _Alignof(%[2]s) <= %d, \"the app gives the type %s another size or alignment than C does\");\n",
				t.Size, t.C, t.Align, label(t.Name))
		}
	}
	for _, p := range a.prototypes {
		lines = fmt.Appendf(lines, "void %s(%s);\n", p.function, list(p.parameters))
	}
	out.add("inlay_actors.h", []byte(head), out.spill("inlay_actors", lines), []byte("\n#endif\n"))
}
