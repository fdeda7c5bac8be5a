package preesm

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/charmap"

	"github.com/inlay-dsp/inlay/engine/expr"
	"github.com/inlay-dsp/inlay/engine/importer/internal/bsh"
	"github.com/inlay-dsp/inlay/engine/importer/internal/source"
	"github.com/inlay-dsp/inlay/engine/script"
	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/engine/text"
)

// Budgets for trying scripts out, in steps of the interpreter.
const (
	scriptSteps    = 20_000_000
	allScriptSteps = 100_000_000
)

// scripts reads each file once, and tries the translations out.
type scripts struct {
	log     *source.Log
	texts   map[string]string
	machine *expr.Machine
}

func newScripts(log *source.Log) *scripts {
	return &scripts{log, map[string]string{}, expr.NewMachine(context.Background(), allScriptSteps)}
}

func (s *scripts) read(file string) string {
	if _, read := s.texts[file]; !read {
		content, err := source.Read(file)
		if err == nil {
			s.texts[file], err = text.Decode(content)
		}
		// Eclipse on Windows saves in the system's code page, and only comments and messages can be misread.
		if err != nil && len(content) > 0 && !bytes.Contains(content, []byte{0}) {
			s.log.Warn(source.Place{File: file}, "the script is not UTF-8, so its comments are read as Windows-1252", "if they come out wrong, save it as UTF-8")
			if content, err = charmap.Windows1252.NewDecoder().Bytes(content); err == nil {
				s.texts[file], err = text.Decode(content)
			}
		}
		if err != nil {
			s.log.Fail(file, err)
		}
	}
	return s.texts[file]
}

func (c *converter) setScript(in *instance, n *node, actor *spec.Actor) {
	reference := data(n.Element, "memoryScript")
	if reference.Content() == "" {
		return
	}
	file, _, ok := in.project.find(reference.Text)
	if !ok {
		c.log.Warn(reference.Place, fmt.Sprintf("the script %.200q is missing, so %s merges no buffers", reference.Text, n.id), "restore the file or correct the path")
		return
	}
	seen := bsh.Actor{Name: n.id, SizesInBytes: c.scenario != nil && c.scenario.inBytes}
	scope := c.scripts.machine.Scope()
	for _, config := range n.configs {
		from := n.sees[config.Attr("name")]
		seen.Parameters = append(seen.Parameters, bsh.Parameter{Written: config.Attr("name"), Name: from.variable, Whole: !from.fractional, Negative: from.negative})
		scope.Define(from.variable, strconv.FormatFloat(in.parameters[from].value, 'f', -1, 64))
	}
	var firing script.Firing
	for _, p := range n.ports {
		sized := script.Port{Name: p.name, Rate: int64(c.rate(in, p).Value), TokenSize: c.types.of(p.fifo).bytes}
		if p.output {
			seen.Outputs, firing.Outputs = append(seen.Outputs, bsh.Port{Written: p.name, Name: p.name}), append(firing.Outputs, sized)
		} else {
			seen.Inputs, firing.Inputs = append(seen.Inputs, bsh.Port{Written: p.name, Name: p.name}), append(firing.Inputs, sized)
		}
	}
	translation, err := bsh.Translate(c.scripts.read(file), seen)
	if err != nil {
		c.log.Fail(file, err)
	}
	for _, w := range translation.Warnings {
		c.log.Warn(source.Place{File: file, Line: w.Line}, w.Cause, w.Fix)
	}
	if translation.Starlark == "" || c.failed() {
		return
	}
	actor.Script = translation.Starlark
	if slices.ContainsFunc(slices.Concat(firing.Inputs, firing.Outputs), func(p script.Port) bool { return p.Rate == 0 }) {
		return // the actor does not fire
	}
	matches, err := script.Run(actor.Script, scope, firing, scriptSteps)
	if err != nil {
		cause := err.Error()
		if e, ok := errors.AsType[*expr.Error](err); ok {
			cause = e.Cause
		}
		actor.Script = ""
		c.log.Warn(source.Place{File: file}, fmt.Sprintf("the script is left out, since it fails for %s: %s", in.pathOf(n), strings.TrimSpace(cause)), "correct it and import again")
		return
	}
	markDivisible(actor, firing, matches)
}

// span is a range of a port's bytes.
type span struct{ from, to int64 }

// markDivisible marks the ports that PREESM could pass NULL for. The actor's C expects it at those, and at no others.
func markDivisible(actor *spec.Actor, firing script.Firing, matches []script.Match) {
	inputs, outputs := make([][]span, len(firing.Inputs)), make([][]span, len(firing.Outputs))
	for _, m := range matches {
		inputs[m.In] = append(inputs[m.In], span{m.InOffset, m.InOffset + m.Size})
		outputs[m.Out] = append(outputs[m.Out], span{m.OutOffset, m.OutOffset + m.Size})
	}
	for i, p := range firing.Inputs {
		actor.Inputs[i].Divisible = divides(inputs[i], p.Rate*p.TokenSize)
	}
	for i, p := range firing.Outputs {
		actor.Outputs[i].Divisible = divides(outputs[i], p.Rate*p.TokenSize)
	}
}

// divides reports whether the spans cover a buffer in several pieces. Spans that overlap are one piece.
func divides(spans []span, size int64) bool {
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.from, b.from) })
	covered, several := int64(0), false
	for _, s := range spans {
		if s.from > covered {
			return false
		}
		several = several || s.from == covered && covered > 0
		covered = max(covered, s.to)
	}
	return several && covered >= size
}
