package bsh

import (
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/importer/internal/star"
)

// arguments returns the arguments of a method, which must be of these kinds. An empty kind allows any.
func (t *translator) arguments(n *node, kinds ...kind) []value {
	if got := len(n.parts) - 1; got != len(kinds) {
		refuse(n.line, fmt.Sprintf("%s is given %d arguments and takes %d", n.word, got, len(kinds)), "correct the call")
	}
	args := make([]value, len(kinds))
	for i, k := range kinds {
		if args[i] = t.expression(n.parts[i+1]); k != "" {
			args[i].mustBe(n.parts[i+1].line, k)
		}
	}
	return args
}

// class returns the name of a method's receiver if that is no variable, as Math is not.
func (t *translator) class(n *node) string {
	if receiver := n.parts[0]; receiver.form == name && t.lookup(receiver.word) == nil {
		return receiver.word
	}
	return ""
}

// effect writes a call that is a statement.
func (t *translator) effect(n *node) {
	switch {
	case slices.Contains(matchMethods, n.word):
		t.match(n)
	case n.word == "reverse" && t.class(n) == "Collections":
		list := t.arguments(n, "")[0]
		list.mustBe(n.line, inputList, outputList)
		t.write(t.help("reverse", t.order(list), list.code).String())
	default:
		t.write(t.method(n).code.String())
	}
}

var matchMethods = []string{"matchWith", "byteMatchWith", "bitMatchWith"}

func (t *translator) match(n *node) {
	receiver := t.typed(n.parts[0], input, output)
	args := t.arguments(n, integer, "", integer, integer)
	args[1].mustBe(n.line, input, output)
	if args[1].kind == receiver.kind {
		refuse(n.line, fmt.Sprintf("%s is matched with another", receiver.kind), "match an input with an output")
	}
	out, outStart, in, inStart, count := receiver.code, args[0].code, args[1].code, args[2].code, args[3].code
	if receiver.kind == input {
		out, outStart, in, inStart = in, inStart, out, outStart
	}
	function := "match_bytes"
	for _, amount := range []*star.Expr{&outStart, &inStart, &count} {
		switch {
		case n.word == "bitMatchWith":
			*amount = t.help("whole_bytes", *amount)
		case n.word == "matchWith" && t.measures:
			*amount = star.Binary(*amount, "*", star.Call("token_size", out))
		case n.word == "matchWith":
			function = "match"
		}
	}
	if t.measures {
		function, t.needs["extent"] = "match_and_extend", true
	}
	t.write(star.Call(function, out, outStart, in, inStart, count).String())
}

// method returns a call that has a value.
func (t *translator) method(n *node) value {
	if slices.Contains(matchMethods, n.word) {
		unsupported(n.line, "using the result of "+n.word)
	}
	switch class := t.class(n); class {
	case "Math":
		return t.mathMethod(n)
	case "parameters":
		return t.parameter(n)
	case "Collections", "Arrays", "Integer", "Long", "String", "System":
		unsupported(n.line, class+"."+n.word)
	}
	switch receiver := t.expression(n.parts[0]); {
	case receiver.kind == input || receiver.kind == output:
		return t.bufferMethod(n, receiver.code)
	case receiver.kind == inputList || receiver.kind == outputList:
		return t.listMethod(n, receiver)
	case receiver.kind == integer && (n.word == "intValue" || n.word == "longValue"):
		t.arguments(n)
		return receiver
	default:
		unsupported(n.line, fmt.Sprintf("the method %s of %s", n.word, receiver.kind))
		return value{}
	}
}

func natural(code star.Expr) value { return value{code: code, kind: integer, natural: true} }

func (t *translator) mathMethod(n *node) value {
	if n.word == "abs" {
		return natural(star.Call("abs", t.arguments(n, integer)[0].code))
	}
	if !slices.Contains([]string{"min", "max", "floorDiv", "floorMod"}, n.word) {
		unsupported(n.line, "Math."+n.word)
	}
	args := t.arguments(n, integer, integer)
	x, y := args[0], args[1]
	result := value{code: star.Call(n.word, x.code, y.code), kind: integer, natural: x.natural && y.natural}
	switch n.word {
	case "max":
		result.natural = x.natural || y.natural
	case "floorDiv":
		result.code = star.Binary(x.code, "//", y.code)
	case "floorMod":
		result.code = star.Binary(x.code, "%", y.code)
	}
	return result
}

func (t *translator) parameter(n *node) value {
	if n.word != "get" || len(n.parts) != 2 || n.parts[1].form != text {
		unsupported(n.line, `any use of parameters but parameters.get("name")`)
	}
	wanted := unquote(n.parts[1].word)
	var names []string
	for _, p := range t.actor.Parameters {
		if p.Written == wanted {
			return p.value()
		}
		names = append(names, p.Written)
	}
	refuse(n.line, fmt.Sprintf("%q is not a configuration port of actor %q", wanted, t.actor.Name), diag.Suggest(wanted, names))
	return value{}
}

func (t *translator) bufferMethod(n *node, port star.Expr) value {
	tokens, tokenSize := star.Call("rate", port), star.Call("token_size", port)
	bits := func(bytes star.Expr) value { return natural(star.Binary(bytes, "*", star.Atom("8"))) }
	size := bits
	if t.actor.SizesInBytes && (n.word == "getTokenSize" || n.word == "getBufferSize") {
		size = natural
		t.warn(n.line, n.word+" is taken to count bytes, since the scenario does")
	}
	var result value
	switch n.word {
	case "getNbTokens":
		result = natural(tokens)
	case "getTokenSize":
		result = size(tokenSize)
	case "getBufferSizeInByte":
		result = natural(star.Binary(tokens, "*", tokenSize))
	case "getBufferSizeInBit":
		result = bits(star.Binary(tokens, "*", tokenSize))
	case "getBufferSize":
		result, t.needs["extent"] = size(star.Call("buffer_bytes", port)), true
	case "getVertexName":
		result = value{code: quote(t.actor.Name), kind: words}
	case "toString":
		result = value{code: port, kind: words}
	default:
		refuse(n.line, "a buffer has no method "+n.word, diag.Suggest(n.word, append([]string{
			"getNbTokens", "getTokenSize", "getBufferSize", "getBufferSizeInBit", "getBufferSizeInByte",
		}, matchMethods...)))
	}
	t.arguments(n)
	return result
}

func (t *translator) listMethod(n *node, list value) value {
	switch n.word {
	case "get":
		return t.element(list, star.Index(list.code, t.arguments(n, integer)[0].code))
	case "size":
		t.arguments(n)
		return natural(star.Call("len", list.code))
	case "isEmpty":
		t.arguments(n)
		return value{code: star.Binary(star.Call("len", list.code), "==", star.Atom("0")), kind: truth}
	case "subList":
		args := t.arguments(n, integer, integer)
		return value{code: star.Slice(list.code, args[0].code, args[1].code), kind: list.kind}
	}
	unsupported(n.line, "the method "+n.word+" of a list")
	return value{}
}

// element returns the buffer that an entry of a list stands for.
func (t *translator) element(list value, entry star.Expr) value {
	if t.reorders {
		entry = star.Index(t.order(list), entry)
	}
	if list.kind == inputList {
		return value{code: entry, kind: input}
	}
	return value{code: entry, kind: output}
}

// order returns the ports that the positions in a list refer to.
func (t *translator) order(list value) star.Expr {
	name := "output_order"
	if list.kind == inputList {
		name = "input_order"
	}
	t.needs[name] = true
	return star.Atom(name)
}
