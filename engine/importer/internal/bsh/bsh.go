// Package bsh translates PREESM's memory scripts, which are BeanShell, to Starlark.
//
// A buffer becomes its port's name. Every value has a kind that is known from the text, so that
// i_in.matchWith(0, o_out, 2, n) can be turned round to match("out", 2, "in", 0, n).
//
// Java's division truncates and Starlark's floors. They agree where no operand is negative, so `//` and `%` are
// written where that can be shown, and a helper elsewhere. What is known of a variable depends on assignments
// further down, so the translation starts by assuming the best, and starts again whenever it learns better.
package bsh

import (
	"fmt"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/importer/internal/star"
)

// Limits on one script.
const (
	MaxLength = 32 << 10
	MaxDepth  = 200
	// maxPasses is how often the translation starts again before it assumes the worst of every variable.
	maxPasses = 16
)

// Actor is what a script sees.
type Actor struct {
	Name            string
	Inputs, Outputs []Port
	Parameters      []Parameter
	// SizesInBytes makes getTokenSize and getBufferSize count bytes, as they did before PREESM counted bits.
	SizesInBytes bool
}

// Port is a data port. The script calls it Written.
type Port struct{ Written, Name string }

// Parameter is a configuration port. The script calls it Written, and it is wired to the parameter Name.
type Parameter struct {
	Written, Name string
	// Whole is false if the parameter may hold a fraction, which the script does not see.
	Whole    bool
	Negative bool
}

// Script is a translation.
type Script struct {
	Starlark string
	// Warnings have a Line and no File.
	Warnings diag.List
}

// Translate returns the script in Starlark. The error is a diag.List of one problem that has a Line and no File.
func Translate(text string, actor Actor) (script Script, err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case refusal:
			err = diag.List{diag.Problem(r)}
		default:
			panic(r)
		}
	}()
	if len(text) > MaxLength {
		refuse(0, fmt.Sprintf("the script is longer than the limit of %d KiB", MaxLength>>10), "shorten it with loops")
	}
	tree := parse(text)
	known := &facts{holds: map[fact]bool{}}
	for pass := 1; ; pass++ {
		learnt := len(known.holds)
		known.worst = pass > maxPasses
		t := newTranslator(tree, actor, known)
		t.statement(tree)
		if known.worst || len(known.holds) == learnt {
			return Script{t.finish(), t.warnings}, nil
		}
	}
}

// refusal unwinds the parser and the translator to Translate.
type refusal diag.Problem

func refuse(line int, cause, fix string) { panic(refusal{Line: line, Cause: cause, Fix: fix}) }

func unsupported(line int, construct string) {
	refuse(line, construct+" is outside the subset of BeanShell that can be imported",
		"write it with integers, buffers, if and loops; or take the script off the actor and write `script` in the manifest")
}

// fact is something that was learnt of the variables of one name.
type fact struct {
	variable string
	is       property
}

type property uint8

const (
	// negative variables may hold a negative number.
	negative property = iota
	// outlives says that a counter is read outside the loops that start it, where range would leave it one short.
	outlives
)

type facts struct {
	holds map[fact]bool
	worst bool
}

func (f *facts) learn(variable string, is property) { f.holds[fact{variable, is}] = true }

func (f *facts) has(variable string, is property) bool { return f.worst || f.holds[fact{variable, is}] }

// helper is a definition that a translation starts with if it needs it.
type helper struct{ name, text string }

var helpers = []helper{
	{"div", `def div(a, b):  # rounds toward zero
    return a//b if (a < 0) == (b < 0) else -(-a//b)
`},
	{"rem", `def rem(a, b):  # has the sign of a
    return a%abs(b) if a >= 0 else -(-a%abs(b))
`},
	{"whole_bytes", `def whole_bytes(bits):
    if bits%8 != 0:
        fail("a match must be of whole bytes, and", bits, "bits are not")
    return bits//8
`},
	{"reverse", `def reverse(ports, positions):
    for position, port in zip(positions, [ports[p] for p in positions][::-1]):
        ports[position] = port
`},
	{"input_order", "input_order = list(inputs)\n"},
	{"output_order", "output_order = list(outputs)\n"},
	{"extent", `extent = {port: (0, rate(port)*token_size(port)) for port in list(inputs) + list(outputs)}
def buffer_bytes(port):  # with the padding that has been matched so far
    return extent[port][1] - extent[port][0]
def match_and_extend(output, output_start, input, input_start, size):
    match_bytes(output, output_start, input, input_start, size)
    for port, start in [(output, output_start), (input, input_start)]:
        extent[port] = (min(extent[port][0], start), max(extent[port][1], start + size))
`},
}

// Reserved returns the names that a parameter which a script sees must not have.
func Reserved() []string {
	return append(star.Reserved(), "div", "rem", "whole_bytes", "reverse", "zip", "input_order", "output_order", "extent", "buffer_bytes", "match_and_extend")
}

// finish puts the helpers and the parameters' other names before the statements.
func (t *translator) finish() string {
	if !slices.ContainsFunc(t.lines, func(line string) bool { return !strings.HasPrefix(line, "#") }) {
		return ""
	}
	var out strings.Builder
	for _, h := range helpers {
		if t.needs[h.name] {
			out.WriteString(h.text)
		}
	}
	for _, line := range slices.Concat(t.prelude, t.lines) {
		out.WriteString(line + "\n")
	}
	return out.String()
}
