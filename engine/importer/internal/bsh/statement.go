package bsh

import (
	"fmt"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/importer/internal/star"
)

const indentation = "    "

func (t *translator) write(line string) {
	line = strings.Repeat(indentation, t.indent) + line
	if t.length += len(line); t.length > star.MaxLength {
		refuse(0, fmt.Sprintf("the translation is longer than the limit of %d KiB", star.MaxLength>>10), "shorten the script")
	}
	t.lines = append(t.lines, line)
}

// suite writes what f writes as the body of the line before.
func (t *translator) suite(f func()) {
	t.indent++
	start := len(t.lines)
	t.scoped(f)
	if !slices.ContainsFunc(t.lines[start:], func(line string) bool { return !strings.HasPrefix(strings.TrimSpace(line), "#") }) {
		t.write("pass")
	}
	t.indent--
}

func (t *translator) statement(n *node) {
	switch n.form {
	case block:
		if n == t.tree {
			t.each(n)
		} else {
			t.scoped(func() { t.each(n) })
		}
	case sequence:
		t.each(n)
	case remark:
		t.comments(n.comments)
	case declare, assign:
		t.assignment(n)
	case evaluate:
		t.effect(n.parts[0])
	case branch:
		t.branch("if", n)
	case loop:
		t.scoped(func() { t.loop(n) })
	case doWhile:
		leave := func() {
			t.write("if " + star.Not(t.typed(n.parts[1], truth).code).String() + ":")
			t.suite(func() { t.write("break") })
		}
		t.write("while True:")
		t.body(n.parts[0], leave)
	case forEach:
		t.scoped(func() { t.forEach(n) })
	case jump:
		if len(t.next) == 0 {
			refuse(n.line, n.word+" is outside any loop", "remove it")
		}
		if n.word == "continue" {
			t.next[len(t.next)-1]()
		}
		t.write(n.word)
	case throw:
		message := quote(n.word)
		if len(n.parts) > 0 {
			message = t.expression(n.parts[0]).code
		}
		t.write(star.Call("fail", message).String())
	}
}

func (t *translator) each(n *node) {
	for _, part := range n.parts {
		t.statement(part)
	}
}

func (t *translator) comments(comments []comment) {
	for _, c := range comments {
		if last := len(t.lines) - 1; c.trailing && last >= 0 {
			t.lines[last] += "  # " + c.text
		} else {
			t.write("# " + c.text)
		}
	}
}

func (t *translator) assignment(n *node) {
	var stored value
	switch kinds := t.kindsOf(n); {
	case len(n.parts) > 0:
		stored = t.typed(n.parts[0], kinds...)
	case kinds[0] == integer:
		stored = value{code: star.Atom("0"), kind: integer, natural: true}
	case kinds[0] == truth:
		stored = value{code: star.Atom("False"), kind: truth}
	default:
		t.target(n)
		return
	}
	v := t.target(n)
	t.store(n.word, v, stored, n.line)
	if sum := n.parts; n.form == assign && sum[0].form == binary && stored.kind == integer {
		if op, left := sum[0].word, sum[0].parts[0]; (op == "+" || op == "-") && left.form == name && left.word == n.word {
			t.write(v.name + " " + op + "= " + t.expression(sum[0].parts[1]).code.String())
			return
		}
	}
	t.write(v.name + " = " + stored.code.String())
}

// kindsOf returns what a statement's variable is declared to hold, or nothing if it may hold anything.
func (t *translator) kindsOf(n *node) []kind {
	kinds, found := declarable[n.typed]
	if !found && n.typed != "" {
		unsupported(n.line, "the type "+n.typed)
	}
	return kinds
}

func (t *translator) branch(keyword string, n *node) {
	t.write(keyword + " " + t.typed(n.parts[0], truth).code.String() + ":")
	t.suite(func() { t.statement(n.parts[1]) })
	switch {
	case len(n.parts) == 2:
	case n.parts[2].form == branch:
		t.branch("elif", n.parts[2])
	default:
		t.write("else:")
		t.suite(func() { t.statement(n.parts[2]) })
	}
}

// body writes the body of a loop. What next writes comes at its end and before each continue.
func (t *translator) body(n *node, next func()) {
	depth := len(t.scopes)
	t.next = append(t.next, func() {
		inner := t.scopes
		t.scopes = slices.Clone(inner[:depth]) // next does not see what the body declares
		next()
		t.scopes = inner
	})
	t.suite(func() {
		t.statement(n)
		t.next[len(t.next)-1]()
	})
	t.next = t.next[:len(t.next)-1]
}

func (t *translator) forEach(n *node) {
	list := t.typed(n.parts[0], inputList, outputList)
	if kinds := t.kindsOf(n); kinds != nil && !slices.Contains(kinds, input) {
		refuse(n.line, "the list holds buffers, not values of type "+n.typed, "declare "+n.word+" as a Buffer")
	}
	element := t.element(list, star.Atom("p"))
	if t.reorders {
		list.code = star.Atom(fmt.Sprintf("[%s for p in %s]", element.code, list.code))
	}
	v := t.target(n)
	t.store(n.word, v, element, n.line)
	t.write(fmt.Sprintf("for %s in %s:", v.name, list.code))
	t.body(n.parts[1], func() {})
}

func (t *translator) loop(n *node) {
	start, condition, update, body := n.parts[0], n.parts[1], n.parts[2], n.parts[3]
	if step, counts := t.step(n); counts {
		t.countingLoop(start.parts[0], condition, step, body)
		return
	}
	t.statement(start)
	t.write("while " + t.typed(condition, truth).code.String() + ":")
	t.body(body, func() { t.statement(update) })
}

// step returns what a loop adds to its counter in each round, if range can do the counting.
func (t *translator) step(n *node) (int64, bool) {
	start, condition, update, body := n.parts[0], n.parts[1], n.parts[2], n.parts[3]
	if len(start.parts) != 1 || len(update.parts) != 1 || start.parts[0].form == evaluate || len(start.parts[0].parts) == 0 {
		return 0, false
	}
	counter := start.parts[0].word
	usesCounter := func(e *node) bool { return e.form == binary && e.parts[0].form == name && e.parts[0].word == counter }
	change := update.parts[0]
	if change.form != assign || change.word != counter || body.assigns(counter) || !usesCounter(condition) {
		return 0, false
	}
	if change = change.parts[0]; !usesCounter(change) || change.parts[1].form != number {
		return 0, false
	}
	if v := t.lookup(counter); start.parts[0].form == assign && (t.known.has(counter, outlives) || v != t.scopes[0][counter]) {
		return 0, false
	}
	if condition.parts[1].has(func(e *node) bool {
		return e.form == name && (e.word == counter || body.assigns(e.word)) || e.form == method && (t.measures || t.reorders)
	}) {
		return 0, false
	}
	switch step := parseInteger(change.parts[1]); change.word + condition.word {
	case "+<", "+<=":
		return step, step > 0
	case "->", "->=":
		return -step, step > 0
	}
	return 0, false
}

func (t *translator) countingLoop(start, condition *node, step int64, body *node) {
	t.kindsOf(start)
	first, limit := t.typed(start.parts[0], integer), t.typed(condition.parts[1], integer)
	if step < 0 {
		first.natural = limit.natural
	}
	v := t.target(start)
	t.store(start.word, v, first, start.line)
	switch one := star.Atom("1"); {
	case condition.word == "<=":
		limit.code = star.Binary(limit.code, "+", one)
	case condition.word == ">=" && limit.code.String() == "0":
		limit.code = star.Sign("-", one)
	case condition.word == ">=":
		limit.code = star.Binary(limit.code, "-", one)
	}
	args := []star.Expr{first.code, limit.code, signed(step)}
	if step == 1 {
		if args = args[:2]; first.code.String() == "0" {
			args = args[1:]
		}
	}
	t.write(fmt.Sprintf("for %s in %s:", v.name, star.Call("range", args...)))
	v.counting++
	t.body(body, func() {})
	v.counting--
}
