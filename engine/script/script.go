// Package script runs an actor's memory script and checks its matches against the rules of
// Desnos et al., "On Memory Reuse Between Inputs and Outputs of Dataflow Actors":
//
//	R1  both sides of a match have the same number of bytes
//	R2  a match joins an input and an output
//	R3  no byte of an output is matched twice
//	R4  each side has at least one real byte, that is, one inside its buffer
//	R5  a byte outside its buffer is matched to a real one
package script

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.starlark.net/starlark"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/expr"
)

// Port is a port of one firing.
type Port struct {
	Name            string
	Rate, TokenSize int64
}

func (p Port) bytes() int64 { return p.Rate * p.TokenSize }

// Match pairs Size bytes of an output with as many of an input.
type Match struct {
	Out, In             int32
	OutOffset, InOffset int64
	Size                int64
}

// Firing is what a script knows of its actor.
type Firing struct{ Inputs, Outputs []Port }

// maxOffset keeps sums of offsets and sizes from overflowing.
const maxOffset = 1 << 59

// Run returns a script's matches, sorted by output and offset, with those that continue each other fused.
// Its errors are those of expr.Scope.Run.
func Run(text string, scope *expr.Scope, firing Firing, steps uint64) ([]Match, error) {
	r := recorder{Firing: firing, ports: map[string]end{}}
	names := starlark.StringDict{
		"inputs":      r.declare(firing.Inputs, false),
		"outputs":     r.declare(firing.Outputs, true),
		"match":       starlark.NewBuiltin("match", r.match),
		"match_bytes": starlark.NewBuiltin("match_bytes", r.match),
		"rate":        r.property("rate", func(p Port) int64 { return p.Rate }),
		"token_size":  r.property("token_size", func(p Port) int64 { return p.TokenSize }),
	}
	if err := scope.Run(text, names, steps); err != nil {
		return nil, r.blameQuotes(err)
	}
	return r.fuse()
}

// blameQuotes mends the fix of an error that a port's bare name caused: an unknown name, or the keyword in.
func (r *recorder) blameQuotes(err error) error {
	mistake, ok := errors.AsType[*expr.Error](err)
	if !ok {
		return err
	}
	name, _ := errors.AsType[expr.UnknownName](err)
	if strings.HasPrefix(mistake.Cause, "syntax error: got in, want primary") {
		name = "in"
	}
	if _, ok := r.ports[string(name)]; !ok {
		return err
	}
	return &expr.Error{Line: mistake.Line, Cause: mistake.Cause, Fix: fmt.Sprintf("write the port's name in quotes: %q", string(name))}
}

// end is a port and its place among the inputs or outputs.
type end struct {
	Port
	index  int32
	output bool
}

type recorder struct {
	Firing
	ports   map[string]end
	matches []recorded
}

type recorded struct {
	Match
	line int32
}

func (r *recorder) declare(ports []Port, output bool) *starlark.List {
	names := make([]starlark.Value, len(ports))
	for i, p := range ports {
		names[i] = starlark.String(p.Name)
		r.ports[p.Name] = end{p, int32(i), output}
	}
	return starlark.NewList(names)
}

func (r *recorder) port(name string) (end, error) {
	if p, ok := r.ports[name]; ok {
		return p, nil
	}
	var known []string
	for _, p := range slices.Concat(r.Inputs, r.Outputs) {
		known = append(known, p.Name)
	}
	return end{}, &expr.Error{Cause: "unknown port " + expr.Quote(name), Fix: diag.Suggest(name, known)}
}

func (r *recorder) property(name string, of func(Port) int64) *starlark.Builtin {
	return starlark.NewBuiltin(name, func(_ *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, kwargs []starlark.Tuple) (starlark.Value, error) {
		var port string
		if err := starlark.UnpackArgs(name, args, kwargs, "port", &port); err != nil {
			return nil, err
		}
		p, err := r.port(port)
		return starlark.MakeInt64(of(p.Port)), err
	})
}

// whole is an argument that counts tokens or bytes.
type whole int64

func (w *whole) Unpack(v starlark.Value) error {
	if number, ok := expr.NumberOf(v); ok {
		if n, ok := number.Int64(); ok {
			*w = whole(n)
			return nil
		}
	}
	return fmt.Errorf("%s is not a whole number of 64 bits", expr.Describe(v))
}

func (r *recorder) match(thread *starlark.Thread, b *starlark.Builtin, args starlark.Tuple, kwargs []starlark.Tuple) (starlark.Value, error) {
	var output, input string
	var outStart, inStart, count whole
	if err := starlark.UnpackArgs(b.Name(), args, kwargs,
		"output", &output, "outputStart", &outStart, "input", &input, "inputStart", &inStart, "count", &count); err != nil {
		return nil, &expr.Error{Cause: err.Error(), Fix: "write " + b.Name() + "(output, outputStart, input, inputStart, count), with port names in quotes and whole numbers"}
	}
	out, err := r.port(output)
	if err != nil {
		return nil, err
	}
	in, err := r.port(input)
	if err != nil {
		return nil, err
	}
	unit, err := checkPorts(out, in, b.Name() == "match")
	if err != nil {
		return nil, err
	}
	for _, n := range []whole{outStart, inStart, count} {
		if limit := whole(maxOffset / unit); n > limit || n < -limit {
			return nil, &expr.Error{Cause: fmt.Sprintf("%s: %d is far outside any buffer", b.Name(), n), Fix: "correct the offsets and the count"}
		}
	}
	m := Match{Out: out.index, In: in.index, OutOffset: int64(outStart) * unit, InOffset: int64(inStart) * unit, Size: int64(count) * unit}
	if m.Size == 0 && (out.bytes() == 0 || in.bytes() == 0) {
		return starlark.None, nil // the port is idle in this phase
	}
	if err := checkRanges(m, out.Port, in.Port); err != nil {
		return nil, err
	}
	const recordBytes = 40
	if err := expr.Allocate(thread, recordBytes); err != nil {
		return nil, err
	}
	r.matches = append(r.matches, recorded{m, thread.CallFrame(1).Pos.Line})
	return starlark.None, nil
}

// checkPorts applies R1 and R2, and returns the bytes in the unit that the match counts in.
func checkPorts(out, in end, inTokens bool) (int64, error) {
	const order = "name an output first and an input second"
	switch {
	case !out.output:
		return 0, &expr.Error{Cause: fmt.Sprintf("rule R2: %q is an input, where a match needs an output", out.Name), Fix: order}
	case in.output:
		return 0, &expr.Error{Cause: fmt.Sprintf("rule R2: %q is an output, where a match needs an input", in.Name), Fix: order}
	case out.TokenSize == 0 || in.TokenSize == 0:
		return 0, &expr.Error{Cause: fmt.Sprintf("rule R4: %q or %q carries void tokens, which have no bytes", out.Name, in.Name), Fix: "remove the match"}
	case !inTokens:
		return 1, nil
	case out.TokenSize != in.TokenSize:
		return 0, &expr.Error{
			Cause: fmt.Sprintf("rule R1: the two sides differ in size, as tokens of %q have %d B and those of %q %d B", out.Name, out.TokenSize, in.Name, in.TokenSize),
			Fix:   "use match_bytes",
		}
	}
	return out.TokenSize, nil
}

// checkRanges applies R4 and R5.
func checkRanges(m Match, out, in Port) error {
	if m.Size <= 0 {
		return &expr.Error{Cause: fmt.Sprintf("rule R4: a match of %d bytes has no real byte", m.Size), Fix: "match at least one token, or leave the match out"}
	}
	outFrom, outTo := realPart(m.OutOffset, m.Size, out)
	inFrom, inTo := realPart(m.InOffset, m.Size, in)
	outside := func(offset int64, p Port) error {
		return &expr.Error{
			Cause: fmt.Sprintf("rule R4: %s are all outside its %d bytes", span(offset, m.Size, p), p.bytes()),
			Fix:   "match at least one byte inside the buffer",
		}
	}
	switch {
	case outFrom >= outTo:
		return outside(m.OutOffset, out)
	case inFrom >= inTo:
		return outside(m.InOffset, in)
	case min(outFrom, inFrom) > 0 || max(outTo, inTo) < m.Size || max(outFrom, inFrom) > min(outTo, inTo):
		return &expr.Error{
			Cause: fmt.Sprintf("rule R5: matching %s (%d bytes) to %s (%d bytes) pairs bytes that are outside both",
				span(m.OutOffset, m.Size, out), out.bytes(), span(m.InOffset, m.Size, in), in.bytes()),
			Fix: "shorten the match, so that each byte is inside at least one of the buffers",
		}
	}
	return nil
}

// realPart returns the part of a match that is inside the port's buffer, counted from the start of the match.
func realPart(offset, size int64, p Port) (from, to int64) {
	return max(0, -offset), min(size, p.bytes()-offset)
}

func span(offset, size int64, p Port) string {
	return fmt.Sprintf("bytes %d to %d of %q", offset, offset+size-1, p.Name)
}

// fuse applies R3, and joins neighbours.
func (r *recorder) fuse() ([]Match, error) {
	slices.SortFunc(r.matches, func(a, b recorded) int {
		return cmp.Or(cmp.Compare(a.Out, b.Out), cmp.Compare(a.OutOffset, b.OutOffset), cmp.Compare(a.line, b.line))
	})
	var fused []Match
	for i, m := range r.matches {
		if i > 0 && r.matches[i-1].Out == m.Out {
			before := r.matches[i-1]
			gap := m.OutOffset - before.OutOffset - before.Size
			if gap < 0 {
				return nil, &expr.Error{
					Line:  int(max(m.line, before.line)),
					Cause: fmt.Sprintf("rule R3: %s are matched twice", span(m.OutOffset, min(-gap, m.Size), r.Outputs[m.Out])),
					Fix:   "match each byte of an output at most once",
				}
			}
			if gap == 0 && m.In == before.In && m.InOffset == before.InOffset+before.Size {
				fused[len(fused)-1].Size += m.Size
				continue
			}
		}
		fused = append(fused, m.Match)
	}
	return fused, nil
}
