package graph

import (
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// DescriptorSize is the bytes of an inlay_array, on every platform.
const DescriptorSize = 64

const (
	maxRank = 4
	// maxArrayBytes keeps strides, and the sizes of a pool's blocks, within 32 bits.
	maxArrayBytes = 1 << 30
	maxSlots      = 1 << 20
)

// Array is what a type of arrays says besides its tokens' size.
type Array struct {
	Element TypeID
	// Max has the largest extent along each axis, and Bytes is the size of that array.
	Max   []int64
	Bytes int64
	// Fixed arrays always have those extents, and a token is the elements themselves. Otherwise it is a descriptor.
	Fixed bool
	// Slots is the size of the pool if the app gives one, and otherwise 0.
	Slots  int64
	Memory board.MemoryID
}

// Pooled reports whether the tokens of a type are descriptors of storage that is counted.
func (t *Type) Pooled() bool { return t.Array != nil && !t.Array.Fixed }

// ArrayPort is what an actor does with the storage behind the descriptors of a port.
type ArrayPort struct {
	// Writes is for an input, and says that the actor needs the elements to itself.
	Writes bool
	// Allocates is for an output, and says that its arrays may be new.
	Allocates bool
}

// declareArrays comes after the other types, which are the elements.
func (c *compiler) declareArrays() {
	for _, name := range sortedKeys(c.app.Types) {
		if declared := c.app.Types[name]; declared.Array != nil {
			before := len(c.problems)
			if t, ok := c.declareArray(name, declared); ok && len(c.problems) == before {
				c.addType(t)
			}
		}
	}
}

func (c *compiler) declareArray(name string, declared spec.Type) (Type, bool) {
	const what = "a type of arrays"
	path := diag.Spec.Field("types").Field(name)
	c.refuseField(declared.Size != "", path, "size", what)
	c.refuseField(declared.Alignment != "", path, "alignment", what)
	c.refuseField(declared.C != "", path, "c", what)
	if _, own := scalarNamed(name, c.platform()); own || name == void || len(name) > maxName {
		c.add(path, fmt.Sprintf("%.80q cannot be the name of a type of arrays", name), "give it a short name that is not one of C's types")
	}

	at, given := site{path: path.Field("array")}, declared.Array
	a := &Array{Fixed: len(given.Extents) > 0, Memory: c.memoryNamed(given.Memory, at.path.Field("memory"))}
	if a.Fixed {
		const fixed = "an array with extents has no pool, and so"
		c.refuseField(len(given.Max) > 0, at.path, "max", fixed)
		c.refuseField(given.Slots != "", at.path, "slots", fixed)
		c.refuseField(given.Memory != "", at.path, "memory", fixed)
	} else if given.Slots != "" {
		if a.Slots = c.quantity(c.globals, given.Slots, at.field("slots")); a.Slots == 0 || a.Slots > maxSlots {
			c.add(at.path.Field("slots"), fmt.Sprintf("a pool cannot have %d slots", a.Slots), fmt.Sprintf("use 1 to %d, or leave slots out", maxSlots))
		}
	}
	if given.Element == void || c.app.Types[given.Element].Array != nil {
		c.add(at.path.Field("element"), fmt.Sprintf("%.80q cannot be the element of an array", given.Element),
			"use a type that has a size; for an array of arrays, add an axis")
		return Type{}, false
	}
	if a.Element = c.typeNamed(given.Element, at.path.Field("element")); !c.measureArray(a, given, at) {
		return Type{}, false
	}
	t := Type{Name: name, C: "inlay_array", Size: DescriptorSize, Align: WorkAlign, Array: a}
	if a.Fixed {
		t.Size, t.Align = a.Bytes, c.graph.Types[a.Element].Align
	}
	return t, true
}

// measureArray sets Max and Bytes, and reports whether they are sound.
func (c *compiler) measureArray(a *Array, given *spec.Array, at site) bool {
	extents, field := given.Max, at.field("max")
	if a.Fixed {
		extents, field = given.Extents, at.field("extents")
	}
	if len(extents) == 0 || len(extents) > maxRank {
		c.add(field.path, fmt.Sprintf("the array has %d axes", len(extents)), fmt.Sprintf("list an extent for each of 1 to %d axes", maxRank))
		return false
	}
	for i, text := range extents {
		if a.Max = append(a.Max, c.quantity(c.globals, text, field.index(i))); a.Max[i] == 0 {
			c.add(field.path.Index(i), "an array with an extent of 0 never has an element", "use 1 or more")
		}
	}
	if a.Element == noType || slices.Min(a.Max) <= 0 {
		return false
	}
	a.Bytes = c.graph.Types[a.Element].Size
	for _, extent := range a.Max {
		a.Bytes = times(a.Bytes, extent)
	}
	if a.Bytes > maxArrayBytes {
		c.add(field.path, fmt.Sprintf("the array takes %s bytes, and the limit is %d", amount(a.Bytes), maxArrayBytes), "send it as several smaller tokens")
	}
	return true
}

// arrayOf returns nil unless the port carries arrays.
func (c *call) arrayOf(port int) *Array {
	if t := c.ports[port].Type; t != noType {
		return c.graph.Types[t].Array
	}
	return nil
}

func (c *call) portSite(port int) site {
	if output := port - len(c.member.Inputs); output >= 0 {
		return c.at.field("outputs").index(output)
	}
	return c.at.field("inputs").index(port)
}

// arrays completes the ports that carry arrays. A firing's descriptors that are not tokens go after its working memory.
func (c *call) arrays(actor *Actor) {
	var descriptors int64
	for i := range c.ports {
		port, at, array := &c.ports[i], c.portSite(i), c.arrayOf(i)
		declared, isInput := c.member.port(c.member.first+socketID(i)), i < len(actor.Inputs)
		if port.Type != noType && (isInput || array == nil || array.Fixed) {
			const what = "a port other than an output of arrays with a max"
			c.refuseField(len(declared.ViewOf) > 0, at.path, "viewOf", what)
			c.refuseField(declared.OrNew, at.path, "orNew", what)
		}
		if array == nil {
			continue
		}
		c.refuseField(declared.Divisible, at.path, "divisible", "a port that carries arrays")
		if port.Access != spec.Unused && (isInput || array.Fixed) {
			descriptors = plus(descriptors, c.mostTokens(i))
		}
		switch {
		case array.Fixed:
		case !isInput:
			// The descriptors are read again after the call, so no other output may lie on them.
			port.Access, port.Allocates = spec.ReadWrite, len(declared.ViewOf) == 0 || declared.OrNew
			if actor.Views == nil {
				actor.Views = make([][]int, len(actor.Outputs))
			}
			actor.Views[i-len(actor.Inputs)] = c.views(i, declared.ViewOf)
		case port.Access == spec.ReadWrite:
			port.Access, port.Writes = spec.ReadOnly, true
		}
	}
	c.refuseArrayUses(actor)
	if a := c.instance; descriptors > 0 {
		actor.Descriptors = ceilDiv(max(a.work, 0), WorkAlign) * WorkAlign
		a.work = plus(actor.Descriptors, times(descriptors, DescriptorSize))
	}
}

func (c *call) mostTokens(port int) (most int64) {
	for phase := int64(0); c.rates[port].period > 0 && phase < c.instance.phases; phase++ {
		most = max(most, c.rates[port].of(phase))
	}
	return most
}

// views finds the inputs that an output names.
func (c *call) views(output int, names []string) []int {
	var inputs []string
	for _, port := range c.member.Inputs {
		inputs = append(inputs, port.Name)
	}
	var found []int
	for i, name := range names {
		at, input := c.portSite(output).field("viewOf").index(i), slices.Index(inputs, name)
		if input < 0 {
			c.addAt(at, 0, fmt.Sprintf("the actor has no input %.80q", name), diag.Suggest(name, inputs))
			continue
		}
		switch from, to := c.arrayOf(input), c.arrayOf(output); {
		case c.ports[input].Type == noType:
		case from == nil:
			c.addAt(at, 0, name+" does not carry arrays", "give its FIFO a type of arrays")
		case from.Fixed:
			c.addAt(at, 0, "the arrays of "+name+" are not counted, so no view may outlive the firing", "declare their type with max in place of extents")
		case c.ports[input].Access == spec.Unused:
			c.addAt(at, 0, name+" is Unused", "make it ReadOnly")
		case from.Element != to.Element:
			c.addAt(at, 0, fmt.Sprintf("the elements of %s are %s, and a view cannot make them %s", name, c.graph.Types[from.Element].Name, c.graph.Types[to.Element].Name),
				"give both types the same element")
		case len(from.Max) < len(to.Max):
			c.addAt(at, 0, fmt.Sprintf("the arrays of %s have rank %d, and a view cannot have rank %d", name, len(from.Max), len(to.Max)), "remove an axis of the view's type")
		case !slices.Contains(found, input):
			found = append(found, input)
		}
	}
	return found
}

// refuseArrayUses keeps descriptors from an init, which comes before there are any, and from scripts.
func (c *call) refuseArrayUses(actor *Actor) {
	for i := 0; actor.Init != nil && i < len(actor.Init.Args); i++ {
		arg := actor.Init.Args[i]
		if arg.Kind == InputArg && c.arrayOf(arg.Port) != nil || arg.Kind == OutputArg && c.arrayOf(len(actor.Inputs)+arg.Port) != nil {
			c.addAt(c.at.field("init").field("args").index(i), 0, "an init cannot get a port that carries arrays", "remove the argument")
		}
	}
	for _, phase := range actor.Phases {
		for _, m := range phase.Matches {
			for _, port := range [...]int{int(m.In), len(actor.Inputs) + int(m.Out)} {
				if array := c.arrayOf(port); array != nil && !array.Fixed {
					c.addAt(c.at.field("script"), 0, fmt.Sprintf("the tokens of %s are descriptors, which cannot be matched", c.ports[port].Name),
						"to pass on the storage of an input, name it in the output's viewOf")
				}
			}
		}
	}
}
