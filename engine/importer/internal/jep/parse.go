// Package jep reads the expressions of PREESM graphs, which are those of the JEP library, and writes them as Starlark.
//
// Every value is a double, `/` is real division, `^` is power, and a comparison is 1 or 0.
package jep

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Limits on one expression.
const (
	MaxLength = 4096
	MaxDepth  = 64
)

// Expr is a number, a name, or an operator or function with its operands.
type Expr struct {
	number   float64
	name     string
	apply    *operation
	operands []*Expr
}

// Number returns the expression for a number that is finite and not negative.
func Number(n float64) *Expr { return &Expr{number: n} }

// binaryLevels lists the operators that group to the left, loosest first.
var binaryLevels = [][]string{{"||"}, {"&&"}, {"==", "!="}, {"<", "<=", ">", ">="}, {"+", "-"}, {"*", "/", "%"}}

var tokenForm = regexp.MustCompile(`(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[A-Za-z_]\w*|[<>=!]=|&&|\|\||\S`)

type parser struct {
	tokens []string
	depth  int
}

// Parse reads an expression.
func Parse(text string) (*Expr, error) {
	if len(text) > MaxLength {
		return nil, fmt.Errorf("it is longer than the limit of %d characters", MaxLength)
	}
	p := &parser{tokens: tokenForm.FindAllString(text, -1)}
	if len(p.tokens) == 0 {
		return nil, errors.New("it is empty")
	}
	e, err := p.binary(0)
	if err == nil && len(p.tokens) > 0 {
		return nil, p.unexpected("an operator")
	}
	return e, err
}

// accept takes the next token if it is one of those given.
func (p *parser) accept(tokens ...string) (string, bool) {
	if len(p.tokens) == 0 || !slices.Contains(tokens, p.tokens[0]) {
		return "", false
	}
	token := p.tokens[0]
	p.tokens = p.tokens[1:]
	return token, true
}

func (p *parser) unexpected(wanted string) error {
	if len(p.tokens) == 0 {
		return fmt.Errorf("it ends where %s should follow", wanted)
	}
	return fmt.Errorf("%q stands where %s should", p.tokens[0], wanted)
}

func (p *parser) binary(level int) (*Expr, error) {
	if level == len(binaryLevels) {
		return p.unary()
	}
	left, err := p.binary(level + 1)
	for err == nil {
		op, found := p.accept(binaryLevels[level]...)
		if !found {
			break
		}
		var right *Expr
		right, err = p.binary(level + 1)
		left = &Expr{apply: operators[op], operands: []*Expr{left, right}}
	}
	return left, err
}

// unary reads signs and powers: -2^2 is -4, and 2^3^2 is 2^9.
func (p *parser) unary() (*Expr, error) {
	if p.depth++; p.depth > MaxDepth {
		return nil, fmt.Errorf("it is nested deeper than the limit of %d", MaxDepth)
	}
	defer func() { p.depth-- }()
	if op, found := p.accept("+", "-", "!"); found {
		operand, err := p.unary()
		if op == "+" {
			return operand, err
		}
		return &Expr{apply: signs[op], operands: []*Expr{operand}}, err
	}
	base, err := p.operand()
	if err != nil {
		return nil, err
	}
	if _, found := p.accept("^"); !found {
		return base, nil
	}
	exponent, err := p.unary()
	return &Expr{apply: functions["pow"], operands: []*Expr{base, exponent}}, err
}

func (p *parser) operand() (*Expr, error) {
	if _, found := p.accept("("); found {
		inner, err := p.binary(0)
		if err != nil {
			return nil, err
		}
		return inner, p.closing()
	}
	if len(p.tokens) == 0 {
		return nil, p.unexpected("a value")
	}
	token := p.tokens[0]
	switch first := token[0]; {
	case first == '_' || 'a' <= first|0x20 && first|0x20 <= 'z':
		p.tokens = p.tokens[1:]
		if _, found := p.accept("("); found {
			return p.call(token)
		}
		return &Expr{name: token}, nil
	case strings.ContainsAny(token, "0123456789"):
		p.tokens = p.tokens[1:]
		n, err := strconv.ParseFloat(token, 64)
		if err != nil {
			return nil, fmt.Errorf("%s is too large", token)
		}
		return Number(n), nil
	}
	return nil, p.unexpected("a value")
}

func (p *parser) closing() error {
	if _, found := p.accept(")"); !found {
		return p.unexpected(`")"`)
	}
	return nil
}

func (p *parser) call(name string) (*Expr, error) {
	e := &Expr{apply: functions[name]}
	switch {
	case name == "rand":
		return nil, errors.New("rand() has no fixed value, so no static layout fits it")
	case name == "str":
		return nil, errors.New("str() gives text, not a number")
	case e.apply == nil:
		return nil, fmt.Errorf("%s is not one of PREESM's functions", name)
	}
	for more := true; more; _, more = p.accept(",") {
		operand, err := p.binary(0)
		if err != nil {
			return nil, err
		}
		e.operands = append(e.operands, operand)
	}
	if n := len(e.operands); n < e.apply.least || n > e.apply.most {
		return nil, fmt.Errorf("%s takes %s, not %d", name, e.apply.arity(), n)
	}
	return e, p.closing()
}
