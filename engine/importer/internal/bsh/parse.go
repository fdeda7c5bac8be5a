package bsh

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// form is what a node of the syntax tree is. The comments list its parts.
type form uint8

const (
	number      form = iota
	text             // a string literal
	name             //
	unary            // operand
	binary           // left, right
	conditional      // condition, then, otherwise
	method           // receiver, arguments...

	block    // statements...; it has a scope of its own
	sequence // statements...
	remark   // nothing but comments
	declare  // value, if there is one
	assign   // value; an update such as i++ is spelt out as i = i + 1
	evaluate // call
	branch   // condition, then, otherwise if there is one
	loop     // start, condition, update, body
	doWhile  // body, condition
	forEach  // list, body
	jump     // break or continue
	throw    // arguments...
)

// node is an expression or a statement. Its word is the literal, name, operator or method.
type node struct {
	form     form
	word     string
	line     int
	parts    []*node
	comments []comment
	// typed marks the declared variable of a forEach, and the type of a declare.
	typed string
}

// assigns reports whether the node or a part of it sets a variable of that name.
func (n *node) assigns(variable string) bool {
	return n.has(func(part *node) bool { return (part.form == assign || part.form == forEach) && part.word == variable })
}

func (n *node) calls(name string) bool {
	return n.has(func(part *node) bool { return part.form == method && part.word == name })
}

func (n *node) has(is func(*node) bool) bool {
	return is(n) || slices.ContainsFunc(n.parts, func(part *node) bool { return part.has(is) })
}

type parser struct {
	tokens []token
	depth  int
	// passed holds the comments of the tokens that were taken since the last statement began.
	passed []comment
}

func parse(text string) *node {
	p := &parser{tokens: scan(text)}
	return p.statements("")
}

func (p *parser) peek(ahead int) token { return p.tokens[min(ahead, len(p.tokens)-1)] }

func (p *parser) take() token {
	t := p.tokens[0]
	p.passed, p.tokens[0].comments = append(p.passed, t.comments...), nil
	if len(p.tokens) > 1 {
		p.tokens = p.tokens[1:]
	}
	return t
}

func (p *parser) at(words ...string) bool { return slices.Contains(words, p.peek(0).text) }

func (p *parser) accept(word string) bool {
	found := p.at(word)
	if found {
		p.take()
	}
	return found
}

func (p *parser) expect(word string) {
	if !p.accept(word) {
		p.unexpected(strconv.Quote(word))
	}
}

// outside names the constructs that give themselves away by one token.
var outside = map[string]string{
	"[": "an array", "new": "creating an object", "switch": "switch", "try": "try", "class": "a class", "return": "return",
	"null": "null", "instanceof": "instanceof", "'": "a character literal", "void": "a function",
	"float": "floating point", "double": "floating point", "Float": "floating point", "Double": "floating point",
	"short": "the type short", "byte": "the type byte", "char": "the type char", ">>>": "the operator >>>", ">>>=": "the operator >>>",
	"++": "++ inside an expression", "--": "-- inside an expression", "=": "an assignment inside an expression",
}

func (p *parser) unexpected(wanted string) {
	t := p.peek(0)
	if construct, found := outside[t.text]; found {
		unsupported(t.line, construct)
	}
	if t.text == "" {
		refuse(t.line, "the script ends where "+wanted+" should follow", "correct the script")
	}
	refuse(t.line, fmt.Sprintf("%.40q stands where %s should", t.text, wanted), "correct the script")
}

func (p *parser) name() token {
	if t := p.peek(0); !t.isName() || outside[t.text] != "" {
		p.unexpected("a name")
	}
	return p.take()
}

// nest counts one level until the function that it returns is called.
func (p *parser) nest() func() {
	before := p.depth
	if p.depth++; p.depth > MaxDepth {
		refuse(p.peek(0).line, fmt.Sprintf("the script is nested deeper than the limit of %d", MaxDepth), "compute the parts in variables")
	}
	return func() { p.depth = before }
}

// remark returns the comments up to the next token.
func (p *parser) remark() *node {
	n := &node{form: remark, comments: slices.Concat(p.passed, p.tokens[0].comments)}
	p.passed, p.tokens[0].comments = nil, nil
	return n
}

func (p *parser) statements(end string) *node {
	n := &node{form: block}
	for n.parts = append(n.parts, p.remark()); !p.accept(end); n.parts = append(n.parts, p.remark()) {
		if p.at("") {
			p.unexpected(`"}"`)
		}
		n.parts = append(n.parts, p.statement())
	}
	return n
}

func (p *parser) statement() *node {
	defer p.nest()()
	n := &node{form: sequence, line: p.peek(0).line}
	switch {
	case p.accept(";"):
		return n
	case p.accept("{"):
		return p.statements("}")
	case p.accept("if"):
		n.form, n.parts = branch, []*node{p.condition(), p.statement()}
		if p.accept("else") {
			n.parts = append(n.parts, p.statement())
		}
		return n
	case p.accept("while"):
		n.form, n.parts = loop, []*node{{form: sequence}, p.condition(), {form: sequence}, p.statement()}
		return n
	case p.accept("for"):
		return p.forLoop(n)
	case p.accept("do"):
		body := p.statement()
		p.expect("while")
		n.form, n.parts = doWhile, []*node{body, p.condition()}
	case p.at("break", "continue"):
		n.form, n.word = jump, p.take().text
	case p.accept("throw"):
		p.expect("new")
		n.form, n.word = throw, p.typeName()
		n.parts = p.arguments()
	case p.accept("import"):
		for p.take(); p.accept("."); {
			p.take()
		}
	default:
		n = p.simpleStatements()
	}
	if !p.at("") { // BeanShell lets the last statement go without one
		p.expect(";")
	}
	return n
}

func (p *parser) condition() *node {
	p.expect("(")
	n := p.expression()
	p.expect(")")
	return n
}

func (p *parser) forLoop(n *node) *node {
	p.expect("(")
	typed := p.declaredType()
	if p.peek(1).text == ":" {
		n.form, n.typed, n.word = forEach, typed, p.name().text
		p.take()
		list := p.expression()
		p.expect(")")
		n.parts = []*node{list, p.statement()}
		return n
	}
	start, condition, update := &node{form: sequence}, &node{form: name, word: "true"}, &node{form: sequence}
	if !p.at(";") {
		start = p.commaList(typed)
	}
	if p.expect(";"); !p.at(";") {
		condition = p.expression()
	}
	if p.expect(";"); !p.at(")") {
		update = p.commaList("")
	}
	p.expect(")")
	n.form, n.parts = loop, []*node{start, condition, update, p.statement()}
	return n
}

func (p *parser) simpleStatements() *node { return p.commaList(p.declaredType()) }

// declaredType takes the type that starts a declaration, if one does.
func (p *parser) declaredType() string {
	p.accept("final")
	generic := p.peek(1).text == "<" && p.peek(3).text == ">"
	if p.peek(0).isName() && (p.peek(1).isName() || generic) {
		return p.typeName()
	}
	return ""
}

func (p *parser) typeName() string {
	word := p.name().text
	for p.accept(".") {
		word = p.name().text
	}
	if p.accept("<") {
		p.name()
		p.expect(">")
	}
	return word
}

// commaList reads declarations of a type, or without one, assignments and calls.
func (p *parser) commaList(typed string) *node {
	list := &node{form: sequence}
	for more := true; more; more = p.accept(",") {
		if typed == "" {
			list.parts = append(list.parts, p.effect())
			continue
		}
		variable := p.name()
		if p.at("(") {
			unsupported(variable.line, "a function")
		}
		n := &node{form: declare, word: variable.text, line: variable.line, typed: typed}
		if p.accept("=") {
			n.parts = []*node{p.expression()}
		}
		list.parts = append(list.parts, n)
	}
	return list
}

func (p *parser) effect() *node {
	one := &node{form: number, word: "1"}
	if p.at("++", "--") {
		op := p.take().text
		return update(p.name(), op[:1], one)
	}
	switch op := p.peek(1).text; op {
	case "++", "--":
		variable := p.name()
		p.take()
		return update(variable, op[:1], one)
	case "=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>=":
		variable := p.name()
		p.take()
		return update(variable, strings.TrimSuffix(op, "="), p.expression())
	}
	call := p.expression()
	if call.form != method {
		if !p.at(";") {
			p.unexpected(`";"`)
		}
		refuse(call.line, "the expression is not a statement", "assign it to a variable, or remove it")
	}
	return &node{form: evaluate, line: call.line, parts: []*node{call}}
}

func update(variable token, op string, value *node) *node {
	if op != "" {
		value = &node{form: binary, word: op, line: variable.line, parts: []*node{{form: name, word: variable.text, line: variable.line}, value}}
	}
	return &node{form: assign, word: variable.text, line: variable.line, parts: []*node{value}}
}

// binaryLevels lists Java's operators, loosest first.
var binaryLevels = [][]string{
	{"||"}, {"&&"}, {"|"}, {"^"}, {"&"}, {"==", "!="}, {"<", "<=", ">", ">="}, {"<<", ">>"}, {"+", "-"}, {"*", "/", "%"},
}

func (p *parser) expression() *node {
	defer p.nest()()
	n := p.binary(0)
	if !p.accept("?") {
		return n
	}
	then := p.expression()
	p.expect(":")
	return &node{form: conditional, line: n.line, parts: []*node{n, then, p.expression()}}
}

func (p *parser) binary(level int) *node {
	if level == len(binaryLevels) {
		return p.unary()
	}
	n := p.binary(level + 1)
	for p.at(binaryLevels[level]...) {
		defer p.nest()() // a chain is as deep as it is long
		op := p.take()
		n = &node{form: binary, word: op.text, line: op.line, parts: []*node{n, p.binary(level + 1)}}
	}
	return n
}

func (p *parser) unary() *node {
	defer p.nest()()
	if p.at("-", "+", "!", "~") {
		op := p.take()
		return &node{form: unary, word: op.text, line: op.line, parts: []*node{p.unary()}}
	}
	if _, isType := declarable[p.peek(1).text]; isType && p.at("(") && p.peek(2).text == ")" {
		p.take()
		p.take()
		p.take()
		return p.unary()
	}
	n := p.operand()
	for p.accept(".") {
		defer p.nest()()
		member := p.name()
		if !p.at("(") {
			unsupported(member.line, "the field "+member.text)
		}
		n = &node{form: method, word: member.text, line: member.line, parts: append([]*node{n}, p.arguments()...)}
	}
	return n
}

func (p *parser) operand() *node {
	switch t := p.peek(0); {
	case p.at("("):
		return p.condition()
	case t.isNumber():
		return &node{form: number, word: p.take().text, line: t.line}
	case t.isString():
		return &node{form: text, word: p.take().text, line: t.line}
	case !t.isName():
		p.unexpected("a value")
	}
	t := p.name()
	if p.at("(") {
		unsupported(t.line, "the function "+t.text)
	}
	return &node{form: name, word: t.text, line: t.line}
}

func (p *parser) arguments() []*node {
	var list []*node
	for p.expect("("); !p.accept(")"); list = append(list, p.expression()) {
		if len(list) > 0 && !p.accept(",") {
			p.unexpected(`")"`)
		}
	}
	return list
}
