package bsh

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/importer/internal/source"
	"github.com/inlay-dsp/inlay/engine/importer/internal/star"
)

// kind is the type of a value, worded for messages.
type kind string

const (
	integer    kind = "an integer"
	truth      kind = "a truth value"
	words      kind = "a string"
	input      kind = "an input buffer"
	output     kind = "an output buffer"
	inputList  kind = "a list of inputs"
	outputList kind = "a list of outputs"
)

// declarable gives the kinds that each type may hold. Integers do not wrap, so int and long are alike.
var declarable = map[string][]kind{
	"int": {integer}, "long": {integer}, "Integer": {integer}, "Long": {integer}, "boolean": {truth}, "String": {words},
	"Buffer": {input, output}, "List": {inputList, outputList},
}

type value struct {
	code star.Expr
	kind kind
	// natural says that an integer is never negative.
	natural bool
}

type variable struct {
	// name is the one in Starlark. kind is empty until a declared buffer or list gets its first value.
	name string
	kind kind
	// counting is how many of the loops around the present statement started this variable.
	counting int
}

type translator struct {
	tree  *node
	actor Actor
	known *facts
	// given holds what PREESM defines.
	given map[string]value
	// scopes are those of the open blocks, after the script's own, which takes every undeclared variable.
	scopes []map[string]*variable
	// live are the Starlark names that are in use, and used those that ever were.
	live, used map[string]bool
	// next says how each loop around the present statement gets to its next round.
	next []func()

	// A list is a range of positions if the script reorders lists, since a sublist shares its parent's order.
	reorders bool
	// measures is set if the script asks for sizes that grow with its matches.
	measures bool

	needs          map[string]bool
	prelude, lines []string
	indent, length int
	warnings       diag.List
}

func newTranslator(tree *node, actor Actor, known *facts) *translator {
	t := &translator{
		tree: tree, actor: actor, known: known, scopes: []map[string]*variable{{}},
		live: map[string]bool{}, used: map[string]bool{}, needs: map[string]bool{},
		reorders: tree.calls("reverse"), measures: tree.calls("getBufferSize"),
	}
	t.given = map[string]value{
		"true":      {code: star.Atom("True"), kind: truth},
		"false":     {code: star.Atom("False"), kind: truth},
		"inputs":    {code: t.wholeList("inputs"), kind: inputList},
		"outputs":   {code: t.wholeList("outputs"), kind: outputList},
		"alignment": {code: star.Sign("-", star.Atom("1")), kind: integer},
	}
	for _, p := range actor.Inputs {
		t.given["i_"+p.Written] = value{code: quote(p.Name), kind: input}
	}
	for _, p := range actor.Outputs {
		t.given["o_"+p.Written] = value{code: quote(p.Name), kind: output}
	}
	for _, name := range Reserved() {
		t.live[name] = true
	}
	for _, p := range actor.Parameters {
		t.live[p.Name] = true
	}
	for _, p := range actor.Parameters {
		if _, hidden := t.given[p.Written]; !hidden {
			t.given[p.Written] = p.value()
		}
	}
	t.copyGiven()
	return t
}

func (p Parameter) value() value {
	v := value{code: star.Atom(p.Name), kind: integer, natural: !p.Negative}
	if !p.Whole {
		v.code = star.Call("int", v.code)
	}
	return v
}

// copyGiven makes variables of the given names that the script assigns to, which Starlark would not let it read first.
func (t *translator) copyGiven() {
	for _, name := range slices.Sorted(maps.Keys(t.given)) {
		if t.tree.assigns(name) {
			v := t.define(t.scopes[0], name)
			t.store(name, v, t.given[name], 0)
			t.prelude = append(t.prelude, v.name+" = "+t.given[name].code.String())
		}
	}
}

func quote(s string) star.Expr { return star.Atom(strconv.Quote(s)) }

func (t *translator) wholeList(name string) star.Expr {
	if t.reorders {
		return star.Call("range", star.Call("len", star.Atom(name)))
	}
	return star.Atom(name)
}

// scoped runs f in a new scope, whose names are then free again.
func (t *translator) scoped(f func()) {
	scope := map[string]*variable{}
	t.scopes = append(t.scopes, scope)
	f()
	t.scopes = t.scopes[:len(t.scopes)-1]
	for _, v := range scope {
		delete(t.live, v.name)
	}
}

func (t *translator) lookup(name string) *variable {
	for _, scope := range slices.Backward(t.scopes) {
		if v := scope[name]; v != nil {
			return v
		}
	}
	return nil
}

func (t *translator) define(scope map[string]*variable, name string) *variable {
	return t.defineApartFrom(nil, scope, name)
}

func (t *translator) defineApartFrom(taken map[string]bool, scope map[string]*variable, name string) *variable {
	base := source.Identifier(name)
	free := base
	for n := 2; t.live[free] || taken[free]; n++ {
		free = base + "_" + strconv.Itoa(n)
	}
	t.live[free], t.used[free] = true, true
	scope[name] = &variable{name: free}
	return scope[name]
}

// target returns the variable that a statement sets: a new one of the open block if it is declared.
func (t *translator) target(n *node) *variable {
	if n.typed != "" {
		return t.define(t.scopes[len(t.scopes)-1], n.word)
	}
	if v := t.lookup(n.word); v != nil {
		return v
	}
	if len(t.next) > 0 { // a block that has ended may run again
		return t.defineApartFrom(t.used, t.scopes[0], n.word)
	}
	return t.define(t.scopes[0], n.word)
}

func (t *translator) store(name string, v *variable, stored value, line int) {
	if v.kind != "" && v.kind != stored.kind {
		unsupported(line, fmt.Sprintf("storing %s in %s, which held %s,", stored.kind, name, v.kind))
	}
	v.kind = stored.kind
	if stored.kind == integer && !stored.natural {
		t.known.learn(name, negative)
	}
}

func (t *translator) read(n *node) value {
	if v := t.lookup(n.word); v != nil {
		if v.kind == "" {
			refuse(n.line, n.word+" is read before it has a value", "assign to it first")
		}
		if v.counting == 0 && t.scopes[0][n.word] == v {
			t.known.learn(n.word, outlives)
		}
		return value{code: star.Atom(v.name), kind: v.kind, natural: !t.known.has(n.word, negative)}
	}
	given, found := t.given[n.word]
	if !found {
		names := slices.Collect(maps.Keys(t.given))
		for _, scope := range t.scopes {
			names = slices.AppendSeq(names, maps.Keys(scope))
		}
		refuse(n.line, fmt.Sprintf("%s is not a variable, nor a port of actor %q", n.word, t.actor.Name), diag.Suggest(n.word, names))
	}
	if n.word == "alignment" {
		t.warn(n.line, "alignment is taken as -1, none: buffers are aligned whatever a script says")
	}
	return given
}

func (t *translator) warn(line int, cause string) {
	t.warnings = append(t.warnings, diag.Problem{Line: line, Cause: cause})
}
