package expr

import (
	"fmt"
	"math"
	"math/big"

	"go.starlark.net/starlark"
)

// WholeFix is the advice for a number that must be whole and is not.
const WholeFix = "change the parameters, or round with //, floor or ceil"

// Number is the value of an expression: an integer or a finite float.
type Number struct{ value starlark.Value }

// NumberOf returns the number that a value stands for. True is 1 and False is 0.
func NumberOf(v starlark.Value) (Number, bool) {
	switch v := v.(type) {
	case starlark.Bool:
		if v {
			return Number{starlark.MakeInt(1)}, true
		}
		return Number{starlark.MakeInt(0)}, true
	case starlark.Int:
		return Number{v}, true
	case starlark.Float:
		return Number{v}, !math.IsInf(float64(v), 0) && !math.IsNaN(float64(v))
	}
	return Number{}, false
}

// IsFloat reports whether the number is a float, even a whole one such as 2.0.
func (n Number) IsFloat() bool {
	_, ok := n.value.(starlark.Float)
	return ok
}

// Float returns the nearest float.
func (n Number) Float() float64 {
	f, _ := starlark.AsFloat(n.value)
	return f
}

// Whole returns the number as an integer, or nil if it has a fraction.
func (n Number) Whole() *big.Int {
	if f := n.Float(); f != math.Trunc(f) {
		return nil
	}
	whole, err := starlark.NumberToInt(n.value)
	if err != nil {
		return nil
	}
	return whole.BigInt()
}

// Int64 returns the number if it is whole and fits.
func (n Number) Int64() (int64, bool) {
	if i, ok := n.value.(starlark.Int); ok {
		return i.Int64()
	}
	if whole := n.Whole(); whole != nil && whole.IsInt64() {
		return whole.Int64(), true
	}
	return 0, false
}

func (n Number) String() string { return n.value.String() }

// Describe shows a value in a message, at a bounded length and cost.
func Describe(v starlark.Value) string {
	switch v := v.(type) {
	case starlark.Int, starlark.Float, starlark.Bool, starlark.NoneType:
		return v.String()
	case starlark.String:
		return fmt.Sprintf("%.40q", string(v))
	}
	return "a " + v.Type()
}
