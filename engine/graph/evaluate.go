package graph

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/expr"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// unknown stands for a quantity whose mistake has been reported.
const unknown = -1

// noWork is the working memory of an actor that has none. One of 0 bytes still gives the actor a pointer.
const noWork = -1

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }

// declare returns a scope with the parameters of the app or actor at owner, all checked.
func (c *compiler) declare(outer *expr.Scope, parameters map[string]spec.Expr, owner site) *expr.Scope {
	if len(parameters) == 0 {
		return outer
	}
	scope := outer.Child()
	for name, text := range parameters {
		scope.Define(name, string(text))
	}
	for _, name := range sortedKeys(parameters) {
		c.checkParameter(scope, name, owner)
	}
	return scope
}

func (c *compiler) checkParameter(scope *expr.Scope, name string, owner site) {
	if c.stopped() {
		return
	}
	at := owner.field("parameters").field(name)
	if !expr.IsName(name) {
		c.addAt(at, 0, fmt.Sprintf("%.80q cannot be the name of a parameter", name),
			"use letters, digits and '_', with no digit first, and no keyword of Starlark such as in, if or lambda")
	}
	c.failed(at, scope.Check(name))
}

// failed reports the error of an expression, unless the fault is with a parameter, which has its own report.
func (c *compiler) failed(at site, err error) bool {
	var mistake *expr.Error
	if errors.As(err, &mistake) {
		c.addAt(at, 0, mistake.Cause, mistake.Fix)
	}
	return err != nil
}

func (c *compiler) number(scope *expr.Scope, text spec.Expr, at site) (expr.Number, bool) {
	if c.stopped() {
		return expr.Number{}, false
	}
	if strings.TrimSpace(string(text)) == "" {
		c.addAt(at, 0, "a value is missing", "write an integer, or an expression over the parameters")
		return expr.Number{}, false
	}
	n, err := scope.Eval(string(text))
	return n, !c.failed(at, err)
}

// quantity evaluates a rate, a size or a delay, or returns unknown.
func (c *compiler) quantity(scope *expr.Scope, text spec.Expr, at site) int64 {
	n, ok := c.number(scope, text, at)
	if !ok {
		return unknown
	}
	if whole, ok := n.Int64(); ok && whole >= 0 && whole <= maxQuantity {
		return whole
	}
	if n.Whole() == nil {
		c.addAt(at, 0, valued(text, n)+" is not a whole number", expr.WholeFix)
	} else {
		c.outOfRange(at, text, n, maxQuantity)
	}
	return unknown
}

// cost evaluates a time. It is an estimate, so a fraction is rounded up.
func (c *compiler) cost(scope *expr.Scope, text spec.Expr, at site) int64 {
	n, ok := c.number(scope, text, at)
	if !ok {
		return unknown
	}
	if n.Float() < 0 || n.Float() > maxTime {
		c.outOfRange(at, text, n, maxTime)
		return unknown
	}
	return int64(math.Ceil(n.Float()))
}

func (c *compiler) outOfRange(at site, text spec.Expr, n expr.Number, most int64) {
	if n.Float() < 0 {
		c.addAt(at, 0, valued(text, n)+" is negative", "use 0 or more")
	} else {
		c.addAt(at, 0, valued(text, n)+" is too large", fmt.Sprintf("use at most %d", most))
	}
}

// valued starts a sentence about an expression and its value.
func valued(text spec.Expr, n expr.Number) string {
	if string(text) == n.String() {
		return n.String()
	}
	return fmt.Sprintf("%s is %s, which", expr.Quote(string(text)), n)
}
