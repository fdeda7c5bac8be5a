package graph

import (
	"cmp"
	"fmt"
	"regexp"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// noType stands for a type whose mistake has been reported.
const noType TypeID = -1

const void = "void"

var typeNameForm = regexp.MustCompile(`^[A-Za-z_]\w*( [A-Za-z_]\w*){0,3}( ?\*){0,3}$`)

func (c *compiler) platform() spec.Platform {
	if c.board == nil {
		return spec.Posix
	}
	return c.board.Platform
}

// tokenSize takes a wrong type for void, so that the flow of tokens is still checked.
func (c *compiler) tokenSize(f FifoID) int64 {
	if t := c.graph.Fifos[f].Type; t != noType {
		return c.graph.Types[t].Size
	}
	return 0
}

func (c *compiler) addType(t Type) TypeID {
	c.types[t.Name] = TypeID(len(c.graph.Types))
	c.graph.Types = append(c.graph.Types, t)
	return c.types[t.Name]
}

func (c *compiler) declareTypes() {
	for _, name := range sortedKeys(c.app.Types) {
		c.types[name] = noType
		if declared := c.app.Types[name]; declared.Array != nil {
			continue
		} else if declared.Size == "" {
			c.add(diag.Spec.Field("types").Field(name).Field("size"), "the type has no size", "set size to the bytes of a token, or describe an array")
		} else if t, ok := c.declareType(name, declared); ok {
			c.addType(t)
		}
	}
	c.declareArrays()
}

func (c *compiler) declareType(name string, declared spec.Type) (Type, bool) {
	at := site{path: diag.Spec.Field("types").Field(name)}
	t := Type{Name: name, C: cmp.Or(declared.C, name), Size: c.quantity(c.globals, declared.Size, at.field("size"))}
	switch {
	case name == void:
		c.add(at.path, "void cannot be redefined", "give the type another name")
		return t, false
	case len(t.C) > maxName || !typeNameForm.MatchString(t.C):
		c.add(at.path.Field("c"), fmt.Sprintf("%.80q is not the name of a C type", t.C), "set c to a name such as pixel_t or struct pixel")
	}
	if t.Size == 0 {
		c.add(at.path.Field("size"), "a token needs at least one byte", "for tokens that only order firings, use the type void")
	}
	if t.Size <= 0 {
		return t, false
	}
	own, isOwn := scalarNamed(t.C, c.platform())
	t.Align = min(t.Size&-t.Size, max(8, own.align))
	if declared.Alignment != "" {
		if t.Align = c.quantity(c.globals, declared.Alignment, at.field("alignment")); t.Align == unknown {
			return t, false
		}
		const strictest = 1 << 20
		if t.Align == 0 || t.Align&(t.Align-1) != 0 || t.Size%t.Align != 0 || t.Align > strictest {
			c.add(at.path.Field("alignment"), fmt.Sprintf("%d is not a power of two, up to %d, that divides the size, %d", t.Align, strictest, t.Size),
				fmt.Sprintf("use %d or a smaller power of two, or pad the size", min(t.Size&-t.Size, strictest)))
			return t, false
		}
	}
	t.Builtin = isOwn && t.Size%own.size == 0 && t.Align >= own.align
	if isOwn && !t.Builtin && t.C != name {
		c.add(at.path.Field("c"), fmt.Sprintf("%s has size %d and alignment %d on %s, so a token of size %d and alignment %d cannot be made of it",
			t.C, own.size, own.align, c.platform(), t.Size, t.Align), "correct the size or the alignment, or leave c out")
	}
	return t, true
}

// typeNamed returns a declared or built-in type.
func (c *compiler) typeNamed(name string, path diag.Path) TypeID {
	if id, ok := c.types[name]; ok {
		return id
	}
	if name == void {
		return c.addType(Type{Name: void, C: void, Align: 1, Builtin: true})
	}
	if own, ok := scalarNamed(name, c.platform()); ok {
		return c.addType(Type{Name: name, C: own.name, Size: own.size, Align: own.align, Builtin: true})
	}
	fix := "declare it in spec.types, or use one of C's such as uint8_t or float"
	if _, ok := scalars[name+"_t"]; ok {
		fix = diag.Suggest(name+"_t", []string{name + "_t"})
	} else if near, ok := diag.Nearest(name, append(append(sortedKeys(c.app.Types), void), sortedKeys(scalars)...)); ok {
		fix = diag.Suggest(name, []string{near})
	}
	c.add(path, fmt.Sprintf("unknown type %.80q", name), fix)
	return noType
}
