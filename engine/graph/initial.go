package graph

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/inlay-dsp/inlay/engine/expr"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// initial evaluates the first tokens of a delay.
func (c *compiler) initial(scope *expr.Scope, values []spec.Expr, t Type, delay int64, at site) Initial {
	if t.Size == 0 {
		c.addAt(at, 0, "void tokens have no value", "remove initial")
		return Initial{}
	}
	if t.Pooled() {
		c.addAt(at, 0, "a delay of arrays with a max starts with empty ones", "remove initial")
		return Initial{}
	}
	element := c.elementOf(t)
	perToken := t.Size / element.size
	if n, all := int64(len(values)), times(delay, perToken); n != 1 && n != perToken && n != all {
		fix := fmt.Sprintf("give one value for all, or %s", amount(all))
		if perToken > 1 {
			fix = fmt.Sprintf("a token is %d values of type %s: give one value for all, %[1]d for every token alike, or %[3]s", perToken, element.name, amount(all))
		}
		c.addAt(at, 0, fmt.Sprintf("there are %d values for a delay of %s", n, tokens(delay)), fix)
	}
	initial := Initial{C: element.name, Size: element.size}
	zero := true
	for i, text := range values {
		n, ok := c.number(scope, text, at.index(i))
		if !ok {
			continue
		}
		literal, ok := element.literal(n)
		if !ok {
			c.addAt(at.index(i), 0, fmt.Sprintf("%s is not a value of type %s", valued(text, n), element.name), "use "+element.values())
		}
		initial.Values = append(initial.Values, literal)
		zero = zero && math.Float64bits(n.Float()) == 0
	}
	if zero {
		return Initial{}
	}
	return initial
}

// elementOf returns the type that initial values are written in.
func (c *compiler) elementOf(t Type) scalar {
	if t.Array != nil {
		t = c.graph.Types[t.Array.Element]
	}
	name := "uint8_t"
	if t.Builtin {
		name = strings.TrimSuffix(usualSpelling(t.C), " _Complex")
	}
	element, _ := scalarNamed(name, c.platform())
	return element
}

// bounds returns the least and greatest value of an integer type.
func (s scalar) bounds() (least int64, most uint64) {
	all := uint64(math.MaxUint64) >> (64 - 8*s.size)
	switch s.class {
	case boolean:
		return 0, 1
	case character:
		return math.MinInt8, math.MaxUint8
	case signed:
		return -int64(all/2) - 1, all / 2
	default:
		return 0, all
	}
}

func (s scalar) values() string {
	if s.class == floating {
		return "a number that the type can hold"
	}
	least, most := s.bounds()
	return fmt.Sprintf("a whole number from %d to %d", least, most)
}

// literal returns C for a value, in a form that no compiler warns about.
func (s scalar) literal(n expr.Number) (string, bool) {
	if s.class == floating {
		value, bits, suffix := n.Float(), 64, ""
		if s.size == 4 {
			value, bits, suffix = float64(float32(value)), 32, "f"
		}
		text := strconv.FormatFloat(value, 'g', -1, bits)
		if !strings.ContainsAny(text, ".e") {
			text += ".0"
		}
		return text + suffix, !math.IsInf(value, 0)
	}
	whole := n.Whole()
	least, most := s.bounds()
	switch {
	case whole == nil || whole.Cmp(big.NewInt(least)) < 0 || whole.Cmp(new(big.Int).SetUint64(most)) > 0:
		return "", false
	case !whole.IsInt64():
		return whole.String() + "u", true
	case whole.Int64() == math.MinInt64:
		return "INT64_MIN", true
	case s.class == character && (whole.Sign() < 0 || whole.Int64() > math.MaxInt8):
		return "(char)" + whole.String(), true
	}
	return whole.String(), true
}

func tokens(n int64) string {
	if n == 1 {
		return "1 token"
	}
	return amount(n) + " tokens"
}
