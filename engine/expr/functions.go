package expr

import (
	"errors"
	"fmt"
	"math"
	"math/big"

	starmath "go.starlark.net/lib/math"
	"go.starlark.net/starlark"
)

// numeric returns a function of so many finite numbers.
func numeric(name string, arity int, f func(*meter, []Number) (starlark.Value, error)) *starlark.Builtin {
	return charged(starlark.NewBuiltin(name, func(thread *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, kwargs []starlark.Tuple) (starlark.Value, error) {
		if len(args) != arity || len(kwargs) > 0 {
			return nil, fmt.Errorf("%s: got %d arguments, want %d without names", name, len(args)+len(kwargs), arity)
		}
		numbers := make([]Number, arity)
		for i, arg := range args {
			var ok bool
			if numbers[i], ok = NumberOf(arg); !ok {
				return nil, fmt.Errorf("%s: got %s, want a finite number", name, Describe(arg))
			}
		}
		return f(meterOf(thread), numbers)
	}))
}

// exactLog corrects the logarithm of an exact power, so that floor(log(1000, 10)) is not 2.
func exactLog(log, x, base float64) starlark.Float {
	if nearest := math.Round(log); math.Pow(base, nearest) == x {
		return starlark.Float(nearest)
	}
	return starlark.Float(log)
}

func logarithm(thread *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, kwargs []starlark.Tuple) (starlark.Value, error) {
	v, err := starlark.Call(thread, starmath.Module.Members["log"], args, kwargs)
	if err != nil || len(args) < 2 {
		return v, err
	}
	return exactLog(Number{v}.Float(), Number{args[0]}.Float(), Number{args[1]}.Float()), nil
}

func decimalLog(_ *meter, x []Number) (starlark.Value, error) {
	return exactLog(math.Log10(x[0].Float()), x[0].Float(), 10), nil
}

func binomial(m *meter, x []Number) (starlark.Value, error) {
	n, nIsWhole := x[0].Int64()
	k, kIsWhole := x[1].Int64()
	if !nIsWhole || !kIsWhole || k < 0 || k > n {
		return nil, errors.New("binom(n, k) needs whole numbers with 0 <= k <= n")
	}
	if k = min(k, n-k); k > maxIntBits { // the result is at least 2^k
		return nil, errHugeInt
	}
	return starlark.MakeBigInt(new(big.Int).Binomial(n, k)), m.work(k)
}

// geometricSum adds the terms one by one, and gives 0 for the ratio 0, as PREESM does.
func geometricSum(m *meter, x []Number) (starlark.Value, error) {
	const mostTerms = 1 << 16
	term, ratio, n := x[0].Float(), x[1].Float(), x[2].Float()
	if n < 1 || n > mostTerms {
		return nil, fmt.Errorf("geo_sum(a, r, n) needs n from 1 to %d", mostTerms)
	}
	var sum float64
	for i := 0; i < int(n) && ratio != 0; i++ {
		// The conversion forbids a fused multiply-add, which would round differently on some machines.
		sum, term = sum+term, float64(term*ratio)
	}
	return starlark.Float(sum), m.work(int64(n))
}

// largestPower returns the largest p such that b^p divides x.
func largestPower(_ *meter, args []Number) (starlark.Value, error) {
	b, bFits := args[0].truncated()
	x, xFits := args[1].truncated()
	if !bFits || !xFits || b < 2 || x == 0 {
		return nil, errors.New("pow_div_max(b, x) needs numbers of 64 bits with b >= 2 and x != 0")
	}
	p := 0
	for ; x%b == 0; x /= b {
		p++
	}
	return starlark.MakeInt(p), nil
}

func (n Number) truncated() (int64, bool) {
	whole, err := starlark.NumberToInt(n.value)
	if err != nil {
		return 0, false
	}
	return whole.Int64()
}
