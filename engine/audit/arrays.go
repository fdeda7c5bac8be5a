package audit

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// A descriptor holds pointers, which mean nothing in another process or in a probe. So counted arrays travel by value:
// the app is planned again with a record in place of each descriptor, and every check of plain tokens applies to them.
// Around a call, inlay_values.c gives the actor descriptors that point into the records.
//
//	| extents | bytes that inlay_new took | padding | elements, row after row | zeros, up to the type's max |

// The fields of a record's header, as in inlay_values.c.
const (
	takenOffset = 16
	headerSize  = 20
)

// array is what a port carries in the app as it was written. Its methods take nil for plain tokens.
type array struct {
	*graph.Array
	name    string
	element *graph.Type
}

func arrayOf(g *graph.Graph, id graph.TypeID) *array {
	if t := &g.Types[id]; t.Array != nil {
		return &array{t.Array, t.Name, &g.Types[t.Array.Element]}
	}
	return nil
}

func (a *array) counted() bool { return a != nil && !a.Fixed }

// header is a whole number of elements, which keeps them aligned.
func (a *array) header() int64 {
	if !a.counted() {
		return 0
	}
	return roundUp(headerSize, a.element.Size)
}

func (a *array) tokenSize() int64 { return a.header() + a.Bytes }

// byValue turns the counted arrays of an app into records, and reports whether it had any. g is the app's graph.
func byValue(app *spec.App, g *graph.Graph) (changed bool) {
	for id := range g.Types {
		if a := arrayOf(g, graph.TypeID(id)); a.counted() {
			app.Types[a.name] = spec.Type{Size: spec.Expr(strconv.FormatInt(a.tokenSize(), 10)), Alignment: spec.Expr(strconv.FormatInt(a.element.Align, 10))}
			changed = true
		}
	}
	dropViews := func(actors []spec.Actor) {
		for _, actor := range actors {
			for i := range actor.Outputs {
				actor.Outputs[i].ViewOf, actor.Outputs[i].OrNew = nil, false
			}
		}
	}
	dropViews(app.Actors)
	for _, subgraph := range app.Subgraphs {
		dropViews(subgraph.Actors)
	}
	return changed
}

// checkExtents finds an access that is inside a port of records, but outside the elements of its arrays.
// Only the marks count, since the harness itself writes there.
func (r *run) checkExtents(c *call, o *outcome) {
	for i, p := range c.ports {
		if !p.array.counted() || p.Access == spec.Unused || !o.ok() {
			continue
		}
		for start := int64(0); start < p.size; start += p.array.tokenSize() {
			at := o.scene.pointers[i] + start
			size := p.array.storage(p.role, o.before[at:], o.after[at:])
			for j, mark := range o.marks[at:][:p.array.tokenSize()] {
				if offset := int64(j) - p.array.header(); mark != 0 && (offset < 0 || offset >= size) {
					r.fail(c, Bounds, i, start+int64(j), fmt.Sprintf("the actor touches this byte, which is outside the %d B of the array", size), extentsFix)
					return
				}
			}
		}
	}
}

const extentsFix = "check the extents and the element type against the C"

// storage returns the bytes of a record's elements that a call may use.
func (a *array) storage(role role, before, after []byte) int64 {
	if role == output {
		return int64(binary.NativeEndian.Uint32(after[takenOffset:]))
	}
	size := a.element.Size
	for axis := range a.Max {
		size *= int64(binary.NativeEndian.Uint32(before[4*axis:]))
	}
	return size
}

// locate turns an offset in a port of records into a token, and an offset from its first element.
func (a *array) locate(offset, portSize int64) (token, within int64) {
	token = max(0, min(offset, portSize-1)) / a.tokenSize()
	return token, offset - token*a.tokenSize() - a.header()
}

// describe adds the ports of an actor to inlay_ports, if any has arrays, and returns the index of the first.
func (e *entries) describe(id graph.ActorID) (first int) {
	actor, first := &e.declared.Actors[id], len(e.ports)
	ports := slices.Concat(actor.Inputs, actor.Outputs)
	if !slices.ContainsFunc(ports, func(p graph.Port) bool { return arrayOf(e.declared, p.Type) != nil }) {
		return first
	}
	for i, p := range ports {
		row := "0"
		if a := arrayOf(e.declared, p.Type); a != nil {
			var extents, views strings.Builder
			for _, extent := range a.Max {
				fmt.Fprintf(&extents, "%d, ", extent)
			}
			if out := i - len(actor.Inputs); out >= 0 && actor.Views != nil {
				for _, in := range actor.Views[out] {
					fmt.Fprintf(&views, "%d, ", first+in)
				}
			}
			row = fmt.Sprintf("%s, %s, &(const struct inlay_type){%s, %d, %d, %t, {%s}}, %t, (const int[]){%s-1}",
				literal(actor.Name), literal(p.Name), literal(a.name), a.element.Size, len(a.Max), a.Fixed, &extents, p.Allocates, &views)
		}
		e.ports = append(e.ports, row)
	}
	return first
}

// literal returns a C string in which no byte of a name can mean anything.
func literal(name string) string {
	text := []byte{'"'}
	for _, b := range []byte(name) {
		text = fmt.Appendf(text, `\%03o`, b)
	}
	return string(text) + `"`
}

// passages wraps the statement of a firing of the declared graph, so that it gets descriptors where the program gives them.
func (e *entries) passages(firing *graph.Firing, firstPort int, statement string) string {
	g := e.declared
	ports := slices.Concat(g.Actors[firing.Actor].Inputs, g.Actors[firing.Actor].Outputs)
	var list []string
	for i, b := range slices.Concat(firing.In, firing.Out) {
		if a := arrayOf(g, ports[i].Type); a != nil && b != graph.NoBuffer && ports[i].Access != spec.Unused {
			list = append(list, fmt.Sprintf("{&inlay_ports[%d], &inlay_pointers[%d], %d, %d, %t}",
				firstPort+i, i, g.Buffers[b].Size/g.Types[ports[i].Type].Size, a.header(), i >= len(firing.In)))
		}
	}
	if list == nil {
		return statement
	}
	return fmt.Sprintf("struct inlay_passage inlay_passages[] = {%s}; inlay_enter(inlay_passages, %d); %s inlay_leave(inlay_passages, %[2]d);",
		strings.Join(list, ", "), len(list), statement)
}
