package codegen

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/inlay-dsp/inlay/engine/loop"
)

// variables is a set of those that the code of a core has: the core itself, the pick of a dispatch, and an index per depth.
type variables uint64

const (
	selfVariable variables = 1 << iota
	pickVariable
	firstIndex
)

func indexVariable(depth int) variables { return firstIndex << depth }

func indexName(depth int) string {
	if names := [...]string{"turn", "i", "j", "k", "l", "m"}; depth < len(names) {
		return "inlay_" + names[depth]
	}
	return "inlay_i" + strconv.Itoa(depth)
}

// function is the body of a C function as it is being written.
type function struct {
	text   []byte
	indent int
	uses   variables
	// needs are the declarations that must come before it.
	needs     []string
	constants *constants
}

func (f *function) line(format string, args ...any) {
	for range f.indent {
		f.text = append(f.text, "    "...)
	}
	f.text = append(fmt.Appendf(f.text, format, args...), '\n')
}

// open writes a line that ends in a brace, and close the brace that matches it.
func (f *function) open(format string, args ...any) {
	f.line(format, args...)
	f.indent++
}

func (f *function) close() {
	f.indent--
	f.line("}")
}

func (f *function) self() string {
	f.uses |= selfVariable
	return "inlay_self"
}

func (f *function) use(c constant) string {
	f.needs = append(f.needs, c.declaration)
	return c.name
}

// signature returns the parameters that pass in a set of variables, and their names.
func signature(set variables) (parameters, names []string) {
	add := func(v variables, kind, name string) {
		if set&v != 0 {
			parameters, names = append(parameters, kind+name), append(names, name)
		}
	}
	add(selfVariable, "struct inlay_core *", "inlay_self")
	add(pickVariable, "ptrdiff_t ", "inlay_pick")
	for depth := 0; indexVariable(depth) <= set; depth++ {
		add(indexVariable(depth), "ptrdiff_t ", indexName(depth))
	}
	return parameters, names
}

// value returns an expression that computes what v.At does. All its arithmetic is in ptrdiff_t.
func (f *function) value(v *loop.Value) string {
	if v.Constant() {
		return integer(v.Base)
	}
	var s sum
	s.add(v.Base, "")
	f.addIndexes(&s, v.Strides)
	if l := v.Lookup; l != nil {
		var position sum
		f.addIndexes(&position, l.Position)
		x := position.String()
		if l.Period == 1 {
			s.add(l.Drift, position.factor())
		} else if l.Period > 1 {
			s.add(l.Drift, fmt.Sprintf("(%s / %d)", position.factor(), l.Period))
			x = fmt.Sprintf("%s %% %d", position.factor(), l.Period)
		}
		if l.Table != nil {
			s.add(l.Scale, fmt.Sprintf("(ptrdiff_t)%s[%s]", f.use(f.constants.table(l.Table)), x))
		} else {
			s.add(l.Scale, "("+x+")")
		}
		for _, e := range l.Exceptions {
			s.add(1, fmt.Sprintf("(%s == %d ? %s : 0)", position.String(), e.At, integer(e.Offset)))
		}
	}
	return s.String()
}

// valueAs returns an expression that a parameter of the given type takes without a warning.
func (f *function) valueAs(kind string, v *loop.Value) string {
	if v.Constant() {
		return integer(v.Base)
	}
	s := sum(f.value(v))
	return "(" + kind + ")" + s.factor()
}

func (f *function) addIndexes(s *sum, weights []int64) {
	for depth, weight := range weights {
		if weight != 0 {
			f.uses |= indexVariable(depth)
			s.add(weight, indexName(depth))
		}
	}
}

// sum is an expression of terms, written the way that a person would.
type sum []byte

// add appends weight times the factor, or with no factor, the weight.
func (s *sum) add(weight int64, factor string) {
	switch {
	case weight == 0:
		return
	case len(*s) > 0 && weight > 0:
		*s = append(*s, " + "...)
	case len(*s) > 0:
		*s, weight = append(*s, " - "...), -weight
	}
	switch {
	case factor == "":
		*s = append(*s, integer(weight)...)
	case weight == 1:
		*s = append(*s, factor...)
	default:
		*s = append(*s, integer(weight)+" * "+factor...)
	}
}

func (s *sum) String() string {
	if len(*s) == 0 {
		return "0"
	}
	return string(*s)
}

func (s *sum) factor() string {
	if text := s.String(); strings.Contains(text, " ") {
		return "(" + text + ")"
	}
	return s.String()
}

func integer(n int64) string {
	if n == -1<<63 {
		return "INT64_MIN" // C has no negative literals, and the positive one is too large.
	}
	return strconv.FormatInt(n, 10)
}

func float(x float64) string {
	text := strconv.FormatFloat(x, 'g', -1, 64)
	if !strings.ContainsAny(text, ".e") {
		text += ".0"
	}
	return text
}
