package expr

import (
	"math/bits"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

// guards returns the functions that a rewritten program calls.
func guards() starlark.StringDict {
	all := starlark.StringDict{}
	define := func(name string, guard func(*meter, starlark.Tuple) (starlark.Value, error)) {
		all[name] = starlark.NewBuiltin(name, func(thread *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, _ []starlark.Tuple) (starlark.Value, error) {
			return guard(meterOf(thread), args)
		})
	}
	for name, charge := range map[string]func(*meter, starlark.Value) error{
		guardMade:    (*meter).made,
		guardKey:     (*meter).key,
		guardVisit:   func(m *meter, v starlark.Value) error { return m.walk(v, 0) },
		guardSpread:  func(m *meter, v starlark.Value) error { return m.produce(2 * length(v)) },
		guardIndexed: (*meter).indexed,
	} {
		define(name, func(m *meter, args starlark.Tuple) (starlark.Value, error) { return args[0], charge(m, args[0]) })
	}
	define(guardMethod, func(m *meter, args starlark.Tuple) (starlark.Value, error) {
		if method, ok := args[0].(*starlark.Builtin); ok {
			return charged(method), m.allocate(slotBytes)
		}
		return args[0], nil
	})
	for op, augmented := range map[syntax.Token]syntax.Token{
		syntax.PLUS: syntax.PLUS_EQ, syntax.MINUS: syntax.MINUS_EQ, syntax.STAR: syntax.STAR_EQ, syntax.SLASH: syntax.SLASH_EQ,
		syntax.SLASHSLASH: syntax.SLASHSLASH_EQ, syntax.PERCENT: syntax.PERCENT_EQ, syntax.AMP: syntax.AMP_EQ, syntax.PIPE: syntax.PIPE_EQ,
		syntax.CIRCUMFLEX: syntax.CIRCUMFLEX_EQ, syntax.LTLT: syntax.LTLT_EQ, syntax.GTGT: syntax.GTGT_EQ,
		syntax.IN: syntax.IN, syntax.NOT_IN: syntax.NOT_IN,
	} {
		define(guardPrefix+augmented.String(), func(m *meter, args starlark.Tuple) (starlark.Value, error) { return m.update(op, args[0], args[1]) })
		define(guardPrefix+op.String(), func(m *meter, args starlark.Tuple) (starlark.Value, error) { return m.binary(op, args[0], args[1]) })
	}
	for _, op := range []syntax.Token{syntax.EQL, syntax.NEQ, syntax.LT, syntax.LE, syntax.GT, syntax.GE} {
		define(guardPrefix+op.String(), func(m *meter, args starlark.Tuple) (starlark.Value, error) {
			if _, err := m.visit(args...); err != nil {
				return nil, err
			}
			holds, err := starlark.Compare(op, args[0], args[1])
			return starlark.Bool(holds), err
		})
	}
	return all
}

// made charges for a value that is no larger than its source text, or than a value already paid for.
func (m *meter) made(v starlark.Value) error {
	switch v.(type) {
	case starlark.Int, starlark.Float, starlark.Bool:
		return m.allocate(slotBytes)
	case *starlark.Dict:
		return m.allocate(dictBytes)
	}
	return m.produce(objectBytes/slotBytes + length(v))
}

// key charges for an entry of a dict that is being made, which has no more keys than all such dicts together.
func (m *meter) key(v starlark.Value) error {
	if err := m.walk(v, 0); err != nil {
		return err
	}
	m.keys++
	if err := m.work(probes(m.keys)); err != nil {
		return err
	}
	return m.allocate(2 * objectBytes)
}

func (m *meter) indexed(v starlark.Value) error {
	if dict, ok := v.(*starlark.Dict); ok {
		return m.work(probes(int64(dict.Len())))
	}
	return nil
}

// update is binary, but changes a list or dict in place where Starlark's op= does.
func (m *meter) update(op syntax.Token, x, y starlark.Value) (starlark.Value, error) {
	var name string
	switch x.(type) {
	case *starlark.List:
		if op == syntax.PLUS {
			name = "extend"
		}
	case *starlark.Dict:
		if op == syntax.PIPE {
			name = "update"
		}
	}
	if name == "" {
		return m.binary(op, x, y)
	}
	method, err := x.(starlark.HasAttrs).Attr(name)
	if err == nil {
		_, err = starlark.Call(m.thread, charged(method.(*starlark.Builtin)), starlark.Tuple{y}, nil)
	}
	return x, err
}

func (m *meter) binary(op syntax.Token, x, y starlark.Value) (starlark.Value, error) {
	a, xIsInt := x.(starlark.Int)
	b, yIsInt := y.(starlark.Int)
	if xIsInt && yIsInt {
		// An exact quotient stays an integer: it loses no digit, and C gets an integer argument.
		if op == syntax.SLASH && b.Sign() != 0 && a.Mod(b).Sign() == 0 {
			return a.Div(b), nil
		}
	} else if err := m.operands(op, x, y); err != nil {
		return nil, err
	}
	return m.bounded(starlark.Binary(op, x, y))
}

func (m *meter) operands(op syntax.Token, x, y starlark.Value) error {
	switch op {
	case syntax.PLUS:
		return m.produce(length(x) + length(y))
	case syntax.STAR:
		return m.produce(product(length(x), repeats(y)) + product(length(y), repeats(x)))
	case syntax.IN, syntax.NOT_IN:
		if _, ok := y.(*starlark.Dict); ok {
			if err := m.indexed(y); err != nil {
				return err
			}
			return m.walk(x, 0)
		}
	}
	seen, err := m.visit(x, y)
	if err != nil {
		return err
	}
	switch x := x.(type) {
	case starlark.String:
		if op == syntax.PERCENT {
			return m.produce(product(fields(x), seen))
		}
	case *starlark.Dict:
		return m.produce(seen + dictBytes/slotBytes)
	}
	return nil
}

func repeats(v starlark.Value) int64 {
	n, ok := v.(starlark.Int)
	if !ok || n.Sign() < 0 {
		return 0
	}
	if small, ok := n.Int64(); ok {
		return small
	}
	return MaxMemory
}

// fields bounds how often a format can repeat its arguments.
func fields(format starlark.String) int64 {
	n := int64(1)
	for _, c := range []byte(format) {
		if c == '%' || c == '{' {
			n++
		}
	}
	return n
}

// charged returns a function or method of Starlark's own that pays before it runs.
func charged(builtin *starlark.Builtin) *starlark.Builtin {
	return starlark.NewBuiltin(builtin.Name(), func(thread *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, kwargs []starlark.Tuple) (starlark.Value, error) {
		m := meterOf(thread)
		if err := m.call(builtin, args, kwargs); err != nil {
			return nil, err
		}
		for i, pair := range kwargs {
			if key, ok := pair[1].(starlark.Callable); ok && pair[0] == starlark.String("key") {
				kwargs[i] = starlark.Tuple{pair[0], visiting(key)}
			}
		}
		if builtin.Name() == "sorted" && len(args) > 1 {
			if key, ok := args[1].(starlark.Callable); ok {
				args = append(starlark.Tuple{args[0], visiting(key)}, args[2:]...)
			}
		}
		return m.bounded(builtin.CallInternal(thread, args, kwargs))
	})
}

// visiting charges for the keys that sorted, min and max are about to compare.
func visiting(key starlark.Callable) *starlark.Builtin {
	return starlark.NewBuiltin(key.Name(), func(thread *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, _ []starlark.Tuple) (starlark.Value, error) {
		v, err := starlark.Call(thread, key, args, nil)
		if err != nil {
			return nil, err
		}
		return v, meterOf(thread).walk(v, 0)
	})
}

// call charges an upper estimate of the time and memory that a built-in takes.
func (m *meter) call(builtin *starlark.Builtin, args starlark.Tuple, kwargs []starlark.Tuple) error {
	name, receiver := builtin.Name(), builtin.Receiver()
	switch name {
	case "len", "bool", "type":
		return nil
	case "append":
		return m.produce(2)
	}
	given, err := m.visit(args...)
	for _, pair := range kwargs {
		if err != nil {
			break
		}
		var named int64
		named, err = m.visit(pair...)
		given += named
	}
	if err != nil {
		return err
	}
	switch receiver := receiver.(type) {
	case starlark.String:
		own := 1 + length(receiver)
		switch name {
		case "format":
			return m.produce(product(fields(receiver), given) + own)
		case "join", "replace", "strip", "lstrip", "rstrip":
			return m.produce(product(own, 1+given))
		}
		return m.produce(2*own + given)
	case *starlark.List:
		switch {
		case name == "extend", name == "pop" && len(args) == 0:
			return m.produce(given)
		case name == "index", name == "remove":
			return m.walk(receiver, 0)
		}
		return m.work(length(receiver))
	case *starlark.Dict:
		if name == "get" || name == "pop" || name == "setdefault" {
			return m.indexed(receiver)
		}
		return m.produce(4*length(receiver) + product(given, 4+probes(given+length(receiver))))
	}
	switch name {
	case "dict":
		return m.produce(dictBytes/slotBytes + product(given, 4+probes(given)))
	case "int":
		return m.work(product(given, probes(given)))
	case "sorted":
		if err := m.work(given * int64(bits.Len64(uint64(given)))); err != nil {
			return err
		}
		return m.produce(2 * given)
	case "enumerate", "zip":
		return m.produce(4 * given)
	case "list", "tuple", "reversed", "str", "repr", "fail":
		return m.produce(given)
	}
	return nil
}
