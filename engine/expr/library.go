package expr

import (
	"fmt"
	"math"
	"math/big"

	starmath "go.starlark.net/lib/math"
	"go.starlark.net/starlark"
)

// library is every name that a program can use besides its parameters.
var library = newLibrary()

func newLibrary() starlark.StringDict {
	all := guards()
	all["None"], all["True"], all["False"], all["math"] = starlark.None, starlark.True, starlark.False, starmath.Module
	for _, name := range []string{
		"abs", "all", "any", "bool", "dict", "enumerate", "fail", "float", "int", "len", "list",
		"max", "min", "repr", "reversed", "sorted", "str", "tuple", "type", "zip",
	} {
		all[name] = charged(starlark.Universe[name].(*starlark.Builtin))
	}
	for _, name := range []string{"ceil", "exp", "floor", "sqrt"} {
		all[name] = charged(starmath.Module.Members[name].(*starlark.Builtin))
	}
	all["round"] = charged(starlark.NewBuiltin("round", round))
	all["pow"] = charged(starlark.NewBuiltin("pow", pow))
	all["log"] = charged(starlark.NewBuiltin("log", logarithm))
	all["log10"] = numeric("log10", 1, decimalLog)
	all["binom"] = numeric("binom", 2, binomial)
	all["geo_sum"] = numeric("geo_sum", 3, geometricSum)
	all["pow_div_max"] = numeric("pow_div_max", 2, largestPower)
	all["range"] = starlark.NewBuiltin("range", wholeRange)
	all["print"] = starlark.NewBuiltin("print", func(*starlark.Thread, *starlark.Builtin, starlark.Tuple, []starlark.Tuple) (starlark.Value, error) {
		return starlark.None, nil
	})
	return all
}

// round takes halves up, so round(-2.5) is -2.
func round(_ *starlark.Thread, b *starlark.Builtin, args starlark.Tuple, kwargs []starlark.Tuple) (starlark.Value, error) {
	var v starlark.Value
	if err := starlark.UnpackPositionalArgs(b.Name(), args, kwargs, 1, &v); err != nil {
		return nil, err
	}
	switch v := v.(type) {
	case starlark.Int:
		return v, nil
	case starlark.Float:
		down := math.Floor(float64(v))
		if float64(v)-down >= 0.5 {
			down++
		}
		return starlark.NumberToInt(starlark.Float(down))
	}
	return nil, fmt.Errorf("round: got %s, want a number", v.Type())
}

// pow is exact for integers.
func pow(thread *starlark.Thread, b *starlark.Builtin, args starlark.Tuple, kwargs []starlark.Tuple) (starlark.Value, error) {
	var x, y starlark.Value
	if err := starlark.UnpackPositionalArgs(b.Name(), args, kwargs, 2, &x, &y); err != nil {
		return nil, err
	}
	base, baseIsInt := x.(starlark.Int)
	power, powerIsInt := y.(starlark.Int)
	if !baseIsInt || !powerIsInt || power.Sign() < 0 {
		return starlark.Call(thread, starmath.Module.Members["pow"], args, nil)
	}
	if product(int64(max(base.BigInt().BitLen()-1, 0)), repeats(power)) > maxIntBits {
		return nil, errHugeInt
	}
	return starlark.MakeBigInt(new(big.Int).Exp(base.BigInt(), power.BigInt(), nil)), nil
}

// wholeRange is range, but takes a float that is whole, such as sqrt(16).
func wholeRange(thread *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, kwargs []starlark.Tuple) (starlark.Value, error) {
	whole := make(starlark.Tuple, len(args))
	for i, arg := range args {
		n, ok := Number{arg}.Int64()
		if !ok {
			return nil, &Error{Cause: fmt.Sprintf("range: %s is not a whole number of 64 bits", Describe(arg)), Fix: WholeFix}
		}
		whole[i] = starlark.MakeInt64(n)
	}
	return starlark.Universe["range"].(*starlark.Builtin).CallInternal(thread, whole, kwargs)
}
