package jep

import (
	"fmt"
	"math"
	"slices"

	"github.com/inlay-dsp/inlay/engine/importer/internal/star"
)

// operation is an operator or a function, which takes from least to most operands.
type operation struct {
	least, most int
	term        func(x []Term) Term
}

func (o *operation) arity() string {
	switch {
	case o.most == 1:
		return "1 argument"
	case o.least == o.most:
		return fmt.Sprintf("%d arguments", o.least)
	}
	return fmt.Sprintf("%d or %d arguments", o.least, o.most)
}

var signs = map[string]*operation{
	"-": {1, 1, func(x []Term) Term {
		return Term{Code: star.Sign("-", x[0].Code), Value: -x[0].Value, Whole: x[0].Whole}
	}},
	"!": {1, 1, func(x []Term) Term { return boolean(star.Not(x[0].holds("!=")), x[0].Value == 0) }},
}

var operators = map[string]*operation{
	"+":  {2, 2, sum},
	"-":  arithmetic("-", func(a, b float64) float64 { return a - b }),
	"*":  arithmetic("*", func(a, b float64) float64 { return a * b }),
	"/":  {2, 2, func(x []Term) Term { return quotient(x[0], x[1]) }},
	"%":  remainder,
	"<":  comparison("<", func(a, b float64) bool { return a < b }),
	"<=": comparison("<=", func(a, b float64) bool { return a <= b }),
	">":  comparison(">", func(a, b float64) bool { return a > b }),
	">=": comparison(">=", func(a, b float64) bool { return a >= b }),
	"==": comparison("==", func(a, b float64) bool { return a == b }),
	"!=": comparison("!=", func(a, b float64) bool { return a != b }),
	"&&": logical("and", func(a, b bool) bool { return a && b }),
	"||": logical("or", func(a, b bool) bool { return a || b }),
}

// remainder has the sign of the dividend, unlike Starlark's %.
var remainder = call2("math.mod", math.Mod, never)

var functions = map[string]*operation{
	"if":          {3, 4, choice},
	"sum":         {1, MaxLength, sum},
	"round":       {1, 2, round},
	"geo_sum":     {3, 3, geometricSum},
	"mod":         remainder,
	"min":         call2("min", math.Min, ifOperandsAre),
	"max":         call2("max", math.Max, ifOperandsAre),
	"pow":         call2("pow", math.Pow, never),
	"pow_div_max": call2("pow_div_max", largestPower, always),
	"binom":       call2("binom", binomial, always),
	"atan2":       call2("math.atan2", math.Atan2, never),
	"abs":         call1("abs", math.Abs, ifOperandsAre),
	"floor":       call1("floor", math.Floor, always),
	"ceil":        call1("ceil", math.Ceil, always),
	"sqrt":        call1("sqrt", math.Sqrt, never),
	"exp":         call1("exp", math.Exp, never),
	"ln":          call1("log", math.Log, never),
	"log":         call1("log10", decimalLog, never),
	"sin":         call1("math.sin", math.Sin, never),
	"cos":         call1("math.cos", math.Cos, never),
	"tan":         call1("math.tan", math.Tan, never),
	"asin":        call1("math.asin", math.Asin, never),
	"acos":        call1("math.acos", math.Acos, never),
	"atan":        call1("math.atan", math.Atan, never),
	"sinh":        call1("math.sinh", math.Sinh, never),
	"cosh":        call1("math.cosh", math.Cosh, never),
	"tanh":        call1("math.tanh", math.Tanh, never),
	"asinh":       call1("math.asinh", math.Asinh, never),
	"acosh":       call1("math.acosh", math.Acosh, never),
	"atanh":       call1("math.atanh", math.Atanh, never),
}

// wholeness says whether a function of these operands gives an integer.
type wholeness func(x []Term) bool

func always([]Term) bool { return true }
func never([]Term) bool  { return false }

func ifOperandsAre(x []Term) bool {
	return !slices.ContainsFunc(x, func(t Term) bool { return !t.Whole })
}

func call1(name string, f func(float64) float64, whole wholeness) *operation {
	return &operation{1, 1, func(x []Term) Term {
		return Term{Code: star.Call(name, x[0].Code), Value: f(x[0].Value), Whole: whole(x)}
	}}
}

func call2(name string, f func(a, b float64) float64, whole wholeness) *operation {
	return &operation{2, 2, func(x []Term) Term {
		return Term{Code: star.Call(name, x[0].Code, x[1].Code), Value: f(x[0].Value, x[1].Value), Whole: whole(x)}
	}}
}

func arithmetic(op string, f func(a, b float64) float64) *operation {
	return &operation{2, 2, func(x []Term) Term {
		return Term{Code: star.Binary(x[0].Code, op, x[1].Code), Value: f(x[0].Value, x[1].Value), Whole: ifOperandsAre(x)}
	}}
}

func comparison(op string, f func(a, b float64) bool) *operation {
	return &operation{2, 2, func(x []Term) Term {
		return boolean(star.Binary(x[0].Code, op, x[1].Code), f(x[0].Value, x[1].Value))
	}}
}

func logical(op string, f func(a, b bool) bool) *operation {
	return &operation{2, 2, func(x []Term) Term {
		return boolean(star.Binary(x[0].holds("!="), op, x[1].holds("!=")), f(x[0].Value != 0, x[1].Value != 0))
	}}
}

func sum(x []Term) Term {
	total := x[0]
	for _, t := range x[1:] {
		total = Term{Code: star.Binary(total.Code, "+", t.Code), Value: total.Value + t.Value, Whole: total.Whole && t.Whole}
	}
	return total
}

func quotient(a, b Term) Term {
	t := Term{Code: star.Binary(a.Code, "/", b.Code), Value: a.Value / b.Value}
	if b.Value == 0 {
		t.Value = math.NaN()
	}
	return t
}

// choice is if(c, positive, otherwise), or if(c, positive, negative, zero).
func choice(x []Term) Term {
	c, chosen, otherwise := x[0], x[2], x[2].Code
	if len(x) == 4 {
		otherwise = star.If(star.Binary(c.Code, "<", star.Atom("0")), x[2].Code, x[3].Code)
	}
	switch {
	case math.IsNaN(c.Value):
		chosen = c
	case c.Value > 0:
		chosen = x[1]
	case c.Value == 0:
		chosen = x[len(x)-1]
	}
	return Term{Code: star.If(c.holds(">"), x[1].Code, otherwise), Value: chosen.Value, Whole: ifOperandsAre(x[1:])}
}

// round is round(x), or round(x, decimals).
func round(x []Term) Term {
	if len(x) == 1 {
		return x[0].Rounded()
	}
	scale := Term{Code: star.Call("pow", star.Atom("10"), x[1].Code), Value: math.Pow(10, x[1].Value)}
	return quotient(Term{Code: star.Binary(x[0].Code, "*", scale.Code), Value: x[0].Value * scale.Value}.Rounded(), scale)
}

func geometricSum(x []Term) Term {
	const mostTerms = 1 << 16
	t := Term{Code: star.Call("geo_sum", x[0].Code, x[1].Code, x[2].Code)}
	term, ratio, n := x[0].Value, x[1].Value, x[2].Value
	if !(n >= 1 && n <= mostTerms) {
		t.Value = math.NaN()
		return t
	}
	for i := 0; i < int(n) && ratio != 0; i++ {
		t.Value += term
		term *= ratio
	}
	return t
}

func largestPower(base, x float64) float64 {
	if !(base >= 2 && base < 1<<63 && math.Abs(x) >= 1 && math.Abs(x) < 1<<63) {
		return math.NaN()
	}
	power := 0.0
	for b, rest := int64(base), int64(x); rest%b == 0; rest /= b {
		power++
	}
	return power
}

func binomial(n, k float64) float64 {
	if !(k >= 0 && k <= n) || n != math.Trunc(n) || k != math.Trunc(k) {
		return math.NaN()
	}
	ways := 1.0
	for i := 0.0; i < min(k, n-k) && !math.IsInf(ways, 0); i++ {
		ways = ways * (n - i) / (i + 1)
	}
	return ways
}

func decimalLog(x float64) float64 {
	log := math.Log10(x)
	if nearest := math.Round(log); math.Pow(10, nearest) == x {
		return nearest
	}
	return log
}
