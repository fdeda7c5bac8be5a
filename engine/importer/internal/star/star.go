// Package star writes Starlark expressions, with the parentheses that they need and no others.
package star

import (
	"slices"
	"strings"
)

// MaxLength is the most bytes that a translated expression or script may have.
const MaxLength = 64 << 10

// level is how tightly an expression binds.
type level int

const (
	conditional level = iota
	or
	and
	not
	comparison
	bitOr
	bitXor
	bitAnd
	shift
	sum
	product
	sign
	operand
)

var levels = map[string]level{
	"or": or, "and": and,
	"==": comparison, "!=": comparison, "<": comparison, "<=": comparison, ">": comparison, ">=": comparison,
	"|": bitOr, "^": bitXor, "&": bitAnd, "<<": shift, ">>": shift,
	"+": sum, "-": sum, "*": product, "/": product, "//": product, "%": product,
}

// Expr is the text of an expression.
type Expr struct {
	text  string
	level level
}

func (e Expr) String() string { return e.text }

func (e Expr) atLeast(l level) string {
	if e.level < l {
		return "(" + e.text + ")"
	}
	return e.text
}

// Atom returns a name, a literal without a sign, or anything in brackets.
func Atom(text string) Expr { return Expr{text, operand} }

// Call returns function(args...).
func Call(function string, args ...Expr) Expr {
	texts := make([]string, len(args))
	for i, a := range args {
		texts[i] = a.text
	}
	return Atom(function + "(" + strings.Join(texts, ", ") + ")")
}

// Index returns list[index].
func Index(list, index Expr) Expr { return Atom(list.atLeast(operand) + "[" + index.text + "]") }

// Slice returns list[from:to].
func Slice(list, from, to Expr) Expr { return Index(list, Atom(from.text+":"+to.text)) }

// Sign returns -x or ~x.
func Sign(op string, x Expr) Expr { return Expr{op + x.atLeast(operand), sign} }

// Not returns not x.
func Not(x Expr) Expr { return Expr{"not " + x.atLeast(sum), not} }

// Binary returns x op y.
func Binary(x Expr, op string, y Expr) Expr {
	l := levels[op]
	left := l
	if l == comparison { // they do not chain
		left++
	}
	if l != product {
		op = " " + op + " "
	}
	return Expr{x.atLeast(left) + op + y.atLeast(l+1), l}
}

// If returns then if condition else otherwise.
func If(condition, then, otherwise Expr) Expr {
	return Expr{then.atLeast(or) + " if " + condition.atLeast(or) + " else " + otherwise.text, conditional}
}

// Reserved returns the names that a translation must not give to a variable: the keywords, and what it may call.
func Reserved() []string { return slices.Clone(reserved) }

var reserved = strings.Fields(`
	and as assert async await break class continue def del elif else except finally for from global if import in is
	lambda load nonlocal not or pass raise return try while with yield None True False
	abs binom ceil exp float floor geo_sum int log log10 math max min pow pow_div_max round sqrt
	fail inputs len list match match_bytes outputs phase range rate str token_size workingMemory`)
