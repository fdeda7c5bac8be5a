package queues

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/inlay-dsp/inlay/engine/expr"
	"github.com/inlay-dsp/inlay/engine/script"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// fail keeps the first error, so that building reads straight down.
func (b *builder) fail(err error) {
	if b.err == nil {
		b.err = err
	}
}

func topScope(parameters map[string]spec.Expr) *expr.Scope {
	return enter(expr.NewMachine(context.Background(), math.MaxInt64).Scope(), parameters)
}

func enter(outer *expr.Scope, parameters map[string]spec.Expr) *expr.Scope {
	inner := outer.Child()
	for name, text := range parameters {
		inner.Define(name, string(text))
	}
	return inner
}

// enterSubgraph returns the names that one use of a subgraph sees. Its overrides see the graph that uses it.
func enterSubgraph(top, user *expr.Scope, defaults, overrides map[string]spec.Expr) *expr.Scope {
	inner := top.Child()
	for name, text := range defaults {
		if _, overridden := overrides[name]; !overridden {
			inner.Define(name, string(text))
		}
	}
	for name, text := range overrides {
		inner.DefineIn(name, string(text), user)
	}
	return inner
}

func (b *builder) number(scope *expr.Scope, text spec.Expr) expr.Number {
	n, err := scope.Eval(string(text))
	if err != nil {
		b.fail(fmt.Errorf("%s: %w", text, err))
		n, _ = topScope(nil).Eval("0")
	}
	return n
}

// integer returns the value of a count, or otherwise if the field is empty.
func (b *builder) integer(scope *expr.Scope, text spec.Expr, otherwise int64) int64 {
	if text == "" {
		return otherwise
	}
	n, whole := b.number(scope, text).Int64()
	if !whole || n < 0 {
		b.fail(fmt.Errorf("%s is not a count", text))
		return 0
	}
	return n
}

var exactWidth = regexp.MustCompile(`^u?int(?:_least)?(8|16|32|64)_t$`)

// builtinSize returns the size of one of C's own types on a 64-bit host.
func builtinSize(name string) (size int64, known bool) {
	if bits := exactWidth.FindStringSubmatch(name); bits != nil {
		n, _ := strconv.ParseInt(bits[1], 10, 64)
		return n / 8, true
	}
	name = strings.TrimPrefix(strings.TrimPrefix(name, "unsigned "), "signed ")
	if name != "int" {
		name = strings.TrimSuffix(name, " int")
	}
	size, known = map[string]int64{
		"void": 0, "char": 1, "bool": 1, "_Bool": 1, "short": 2, "int": 4, "unsigned": 4, "signed": 4, "float": 4,
		"long": 8, "long long": 8, "double": 8, "size_t": 8, "ptrdiff_t": 8,
		"intptr_t": 8, "uintptr_t": 8, "intmax_t": 8, "uintmax_t": 8, "long double": 16,
	}[name]
	return size, known
}

func (b *builder) typeOf(name string) Type {
	if declared, ok := b.Types[name]; ok {
		return declared
	}
	size, known := builtinSize(name)
	if !known {
		b.fail(fmt.Errorf("there is no type %s", name))
	}
	return Type{size, max(size, 1)}
}

// initial returns the first content of a delay, as a little-endian host holds it.
func (b *builder) initial(scope *expr.Scope, fifo spec.Fifo, size int64) []byte {
	_, declared := b.Types[fifo.Type]
	width := b.typeOf(fifo.Type).Size
	if len(fifo.Initial) == 0 || width == 0 {
		return make([]byte, size)
	}
	if declared {
		width = 1
	}
	var pattern []byte
	for _, text := range fifo.Initial {
		switch n := b.number(scope, text); {
		case !declared && fifo.Type == "float":
			pattern = binary.LittleEndian.AppendUint32(pattern, math.Float32bits(float32(n.Float())))
		case !declared && fifo.Type == "double":
			pattern = binary.LittleEndian.AppendUint64(pattern, math.Float64bits(n.Float()))
		case n.Whole() == nil || width > 8:
			b.fail(fmt.Errorf("%s is no initial token of type %s", text, fifo.Type))
			return nil
		default:
			bits := new(big.Int).And(n.Whole(), new(big.Int).SetUint64(math.MaxUint64)).Uint64()
			pattern = append(pattern, binary.LittleEndian.AppendUint64(nil, bits)[:width]...)
		}
	}
	return bytes.Repeat(pattern, int(size)/len(pattern)+1)[:size]
}

// matches runs an actor's script for a firing whose ports have those rates.
func (b *builder) matches(scope *expr.Scope, actor *Actor, rates []int64) []Match {
	if actor.Spec.Script == "" {
		return nil
	}
	ports := make([]script.Port, len(actor.Ports))
	for i, port := range actor.Ports {
		ports[i] = script.Port{Name: port.Name, Rate: rates[i], TokenSize: port.Type.Size}
	}
	inputs := len(actor.Spec.Inputs)
	found, err := script.Run(actor.Spec.Script, scope, script.Firing{Inputs: ports[:inputs], Outputs: ports[inputs:]}, expr.MaxScriptSteps)
	if err != nil {
		b.fail(fmt.Errorf("the script of %s: %w", actor.Name, err))
	}
	matches := make([]Match, len(found))
	for i, m := range found {
		matches[i] = Match{inputs + int(m.Out), int(m.In), m.OutOffset, m.InOffset, m.Size}
	}
	return matches
}
