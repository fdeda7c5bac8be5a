package bsh

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/inlay-dsp/inlay/engine/importer/internal/star"
)

// typed returns an expression that must be of one of the kinds, if any are given.
func (t *translator) typed(n *node, kinds ...kind) value {
	v := t.expression(n)
	v.mustBe(n.line, kinds...)
	return v
}

func (v value) mustBe(line int, kinds ...kind) {
	if len(kinds) == 0 || slices.Contains(kinds, v.kind) {
		return
	}
	wanted := string(kinds[0])
	for _, k := range kinds[1:] {
		wanted += " or " + string(k)
	}
	refuse(line, fmt.Sprintf("%s stands where %s should", v.kind, wanted), "correct the script")
}

func (t *translator) expression(n *node) value {
	switch n.form {
	case number:
		i := parseInteger(n)
		return value{code: signed(i), kind: integer, natural: i >= 0}
	case text:
		return value{code: quote(unquote(n.word)), kind: words}
	case name:
		return t.read(n)
	case unary:
		return t.unary(n)
	case binary:
		return t.binary(n.word, t.expression(n.parts[0]), t.expression(n.parts[1]), n.line)
	case conditional:
		condition, then := t.typed(n.parts[0], truth), t.expression(n.parts[1])
		otherwise := t.typed(n.parts[2], then.kind)
		return value{code: star.If(condition.code, then.code, otherwise.code), kind: then.kind, natural: then.natural && otherwise.natural}
	default:
		return t.method(n)
	}
}

// parseInteger reads Java's literals, whose prefixes and underscores are Go's.
func parseInteger(n *node) int64 {
	digits := strings.TrimRight(n.word, "lL")
	i, err := strconv.ParseInt(digits, 0, 64)
	if err != nil {
		if _, err := strconv.ParseFloat(strings.TrimRight(digits, "fFdDeE"), 64); err == nil && strings.ContainsAny(digits, ".fFdDeE") {
			unsupported(n.line, "floating point")
		}
		refuse(n.line, fmt.Sprintf("%.40s is not a 64-bit integer", n.word), "correct the number")
	}
	if digits == n.word && digits[0] == '0' && i < 1<<32 { // 0xFFFFFFFF is the int -1
		return int64(int32(i))
	}
	return i
}

func signed(i int64) star.Expr {
	if i < 0 {
		return star.Sign("-", signed(-i))
	}
	return star.Atom(strconv.FormatInt(i, 10))
}

func unquote(literal string) string {
	if s, err := strconv.Unquote(literal); err == nil {
		return strings.ToValidUTF8(s, "?")
	}
	return literal[1 : len(literal)-1]
}

func (t *translator) unary(n *node) value {
	switch n.word {
	case "!":
		return value{code: star.Not(t.typed(n.parts[0], truth).code), kind: truth}
	case "+":
		return t.typed(n.parts[0], integer)
	default:
		return value{code: star.Sign(n.word, t.typed(n.parts[0], integer).code), kind: integer}
	}
}

var logical = map[string]string{"&&": "and", "||": "or", "&": "and", "|": "or", "^": "!="}

func (t *translator) binary(op string, x, y value, line int) value {
	switch {
	case op == "+" && (x.kind == words || y.kind == words):
		return value{code: star.Binary(x.asString(), op, y.asString()), kind: words}
	case op == "==" || op == "!=":
		y.mustBe(line, x.kind)
		return value{code: star.Binary(x.code, op, y.code), kind: truth}
	case op == "&&" || op == "||" || x.kind == truth && logical[op] != "":
		x.mustBe(line, truth)
		y.mustBe(line, truth)
		return value{code: star.Binary(x.code, logical[op], y.code), kind: truth}
	}
	x.mustBe(line, integer)
	y.mustBe(line, integer)
	result := value{code: star.Binary(x.code, op, y.code), kind: integer, natural: x.natural && y.natural}
	switch op {
	case "<", "<=", ">", ">=":
		result.kind = truth
	case "-":
		result.natural = false
	case "/":
		if result.code = star.Binary(x.code, "//", y.code); !result.natural {
			result.code = t.help("div", x.code, y.code)
		}
	case "%":
		if !result.natural {
			result.code, result.natural = t.help("rem", x.code, y.code), x.natural
		}
	}
	return result
}

func (v value) asString() star.Expr {
	if v.kind == words {
		return v.code
	}
	return star.Call("str", v.code)
}

func (t *translator) help(helper string, args ...star.Expr) star.Expr {
	t.needs[helper] = true
	return star.Call(helper, args...)
}
