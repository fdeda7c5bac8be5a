package schema

import (
	"strconv"
	"sync"

	"cuelang.org/go/cue"
	"cuelang.org/go/cue/cuecontext"
)

// shape is a CUE value taken apart as far as its scalars.
//
// Unifying a whole document with the schema would hide some mistakes behind others, report one several times,
// and keep every key of the user's in CUE's table of names for good. So lists and objects are walked here,
// as the schema lays them out, and each scalar is unified with its own constraint.
type shape struct {
	value cue.Value
	kind  cue.Kind
	// names are the fields of an object, in the schema's order.
	names    []string
	fields   map[string]*shape
	required bool
	// element is the shape of a list's items, or of a map's values.
	element *shape
	// most is the most members of a list or map, or 0 for any number. CUE's own
	// validators for that hide the shape of the members, so the schema says it in an attribute.
	most int64
	// choices are the strings of an enumeration.
	choices []string
	// anyString is true if no string needs to be looked at.
	anyString bool
}

// scalars makes the values that are unified with the schema's.
var scalars = sync.OnceValue(func() *cue.Context { return cuecontext.New() })

func newShape(v cue.Value) *shape {
	s := &shape{value: v, kind: v.IncompleteKind()}
	limit := v.Attribute("most")
	s.most, _ = limit.Int(0) // 0 without one
	switch s.kind {
	case cue.ListKind:
		s.element = newShape(v.LookupPath(cue.MakePath(cue.AnyIndex)))
	case cue.StructKind:
		s.addFields()
	default:
		s.anyString = v.Subsume(scalars().CompileString("string")) == nil
		s.choices = choices(v)
	}
	return s
}

func (s *shape) addFields() {
	s.fields = map[string]*shape{}
	members, _ := s.value.Fields(cue.Optional(true)) // fails only for what is not a struct
	for members.Next() {
		name, field := members.Selector().Unquoted(), newShape(members.Value())
		field.required = members.Selector().ConstraintType() != cue.OptionalConstraint
		s.names, s.fields[name] = append(s.names, name), field
	}
	if element := s.value.LookupPath(cue.MakePath(cue.AnyString)); len(s.names) == 0 && element.Exists() {
		s.element = newShape(element)
	}
}

func choices(v cue.Value) []string {
	if text, err := v.String(); err == nil {
		return []string{text}
	}
	op, operands := cue.Dereference(v).Expr()
	if op != cue.OrOp {
		return nil
	}
	var all []string
	for _, operand := range operands {
		text, err := operand.String()
		if err != nil {
			return nil
		}
		all = append(all, text)
	}
	return all
}

// admits reports whether CUE takes the scalar.
func (s *shape) admits(kind Kind, text string) bool {
	context := scalars()
	var scalar cue.Value
	switch kind {
	case String:
		if s.anyString {
			return true
		}
		scalar = context.Encode(text)
	case Int:
		n, _ := strconv.ParseInt(text, 10, 64) // an Int holds one
		scalar = context.Encode(n)
	case Bool:
		scalar = context.Encode(text == "true")
	default:
		return false
	}
	return s.value.Unify(scalar).Validate(cue.Concrete(true)) == nil
}
