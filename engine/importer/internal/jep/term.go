package jep

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/inlay-dsp/inlay/engine/importer/internal/star"
)

// Term is an expression in Starlark, with its value at the parameters' present values.
type Term struct {
	Code star.Expr
	// Value is NaN where it is undefined, which is no fault in a branch that is not taken.
	Value float64
	// Whole says that the code gives an integer, whatever integers the parameters are changed to.
	Whole bool
	// truth is set if the code is int(truth).
	truth *star.Expr
}

// Rounded is the term as a rate or a delay: the nearest integer, halves upward.
func (t Term) Rounded() Term { return t.integer("round", math.Floor(t.Value+0.5)) }

// Truncated is the term as an argument or a time: the integer toward zero.
func (t Term) Truncated() Term { return t.integer("int", math.Trunc(t.Value)) }

func (t Term) integer(function string, value float64) Term {
	if t.Whole {
		return t
	}
	return Term{Code: star.Call(function, t.Code), Value: value, Whole: true}
}

// Scope gives the term that a name stands for.
type Scope func(name string) (Term, bool)

// UnknownNameError is a name that is neither in scope nor a constant.
type UnknownNameError struct{ Name string }

func (e *UnknownNameError) Error() string { return fmt.Sprintf("%q is not known here", e.Name) }

var constants = map[string]float64{"pi": math.Pi, "e": math.E}

// Translate returns the expression as a term with a finite value.
func (e *Expr) Translate(scope Scope) (Term, error) {
	t, err := e.term(scope)
	if err == nil && (math.IsNaN(t.Value) || math.IsInf(t.Value, 0)) {
		return t, errors.New("it has no finite value: it divides by zero, overflows, or gives a function a value outside its domain")
	}
	return t, err
}

func (e *Expr) term(scope Scope) (Term, error) {
	if e.name != "" {
		if t, found := scope(e.name); found {
			return t, nil
		}
		if value, found := constants[e.name]; found {
			return Term{Code: star.Atom("math." + e.name), Value: value}, nil
		}
		return Term{}, &UnknownNameError{e.name}
	}
	if e.apply == nil {
		return literal(e.number), nil
	}
	operands := make([]Term, len(e.operands))
	for i, operand := range e.operands {
		var err error
		if operands[i], err = operand.term(scope); err != nil {
			return Term{}, err
		}
	}
	t := e.apply.term(operands)
	if len(t.Code.String()) > star.MaxLength {
		return Term{}, fmt.Errorf("its translation is longer than the limit of %d characters", star.MaxLength)
	}
	return t, nil
}

func literal(n float64) Term {
	if n == math.Trunc(n) && n < 1<<63 {
		return Term{Code: star.Atom(strconv.FormatInt(int64(n), 10)), Value: n, Whole: true}
	}
	return Term{Code: star.Atom(strconv.FormatFloat(n, 'g', -1, 64)), Value: n}
}

func boolean(truth star.Expr, value bool) Term {
	t := Term{Code: star.Call("int", truth), Whole: true, truth: &truth}
	if value {
		t.Value = 1
	}
	return t
}

// holds returns the condition `t op 0`, where op is one that 1 meets and 0 does not.
func (t Term) holds(op string) star.Expr {
	if t.truth != nil {
		return *t.truth
	}
	return star.Binary(t.Code, op, star.Atom("0"))
}
