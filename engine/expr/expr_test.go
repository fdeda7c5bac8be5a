package expr_test

import (
	"context"
	"errors"
	"runtime"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine/expr"
)

func scope(ctx context.Context) *expr.Scope {
	s := expr.NewMachine(ctx, 1<<40).Scope()
	s.Define("width", "8")
	s.Define("area", "width*height")
	s.Define("height", "width+1")
	return s
}

func TestValues(t *testing.T) {
	for text, want := range map[string]string{
		" area ": "72", "0x10": "16", "-3": "-3", "4Ki": "4096", "width > 3": "1", "1 if width < 3 else 2": "2",
		"7/2": "3.5", "8/2": "4", "8.0/2": "4.0", "-7//2": "-4", "-7%2": "1", "((1<<62)+2)/2": "2305843009213693953",
		"min(3, 2)": "2", "max([1, 5])": "5", "abs(-2)": "2", "int(-2.7)": "-2", "float(2)": "2.0",
		"floor(-0.5)": "-1", "ceil(2.1)": "3", "round(2.5)": "3", "round(-2.5)": "-2", "round(0.49999999999999994)": "0",
		"sqrt(16)": "4.0", "pow(3, 39)": "4052555153018976267", "pow(2, -1)": "0.5", "log(8, 2)": "3.0", "exp(0)": "1.0",
		"log(1000, 10)": "3.0", "log10(1e15)": "15.0", "binom(5, 2.0)": "10", "geo_sum(8, 0.5, 3.9)": "14.0", "geo_sum(8, 0, 3)": "0.0", "pow_div_max(2, 800)": "5",
		"math.cos(0)": "1.0", "len([i for i in range(sqrt(16))])": "4",
	} {
		if got, err := scope(t.Context()).Eval(text); err != nil || got.String() != want {
			t.Errorf("%s: got %v, %v, want %s", text, got, err, want)
		}
	}
}

func TestMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"widht": `did you mean "width"?`, "sqr(4)": `did you mean "sqrt"?`, "2**3": "pow(x, y)", "1 +": "syntax error",
		"1/0": "division by zero", "sqrt(-1)": "not a finite number", `"8"`: "not a finite number", "1<<500": "more than 256 bits",
		"binom(1<<40, 1<<30)": "more than 256 bits", "binom(2, 3)": "k <= n", "geo_sum(1, 2, 0)": "n from 1", "pow_div_max(1, 8)": "b >= 2", "log10()": "want 1",
		"pow(7, 1<<40)": "more than 256 bits", "getattr([], 'append')": "unknown name",
		"len([0 for i in range(1<<40) if False])":  "does not end within",
		strings.Repeat("1+", expr.MaxSource) + "1": "longer than",
		strings.Repeat("(", 100_000):               "syntax error",
	} {
		var mistake *expr.Error
		if _, err := scope(t.Context()).Eval(text); !errors.As(err, &mistake) || !strings.Contains(mistake.Cause+mistake.Fix, want) {
			t.Errorf("%.40s: got %.300v, want %q", text, err, want)
		}
	}
}

func TestAnInnerParameterHidesTheOuterButCanUseIt(t *testing.T) {
	inner := scope(t.Context()).Child()
	inner.Define("width", "width*2")
	if got, err := inner.Eval("width+area"); err != nil || got.String() != "88" {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestACycleIsBlamedOnOneParameter(t *testing.T) {
	s := scope(t.Context())
	s.Define("width", "area")
	if err := s.Check("area"); !errors.Is(err, expr.ErrParameter) {
		t.Errorf("area: %v", err)
	}
	if err := s.Check("width"); err == nil || !strings.Contains(err.Error(), "area -> width -> area") {
		t.Errorf("width: %v", err)
	}
}

func TestGuardsKeepStarlarksMeaning(t *testing.T) {
	const script = `
def check(got, want):
    if got != want:
        fail(got, want)
a = [1]
b = a
b += [2]
check(a, [1, 2])
calls = []
def index():
    calls.append(0)
    return 1
a[index()] *= 5
check((a, len(calls)), ([1, 10], 1))
d = {k: 2*k for k in a}
d |= {3: 4}
check(sorted(d, key=lambda k: -k), [10, 3, 1])
x, (y, z) = 1, (2, 3)
while x < 100:
    x <<= y
check((x, max(*a), a[::-1], "%d-%s" % (z, "a"), 3 in d, 0 and 1//0), (256, 10, [10, 1], "3-a", True, 0))
`
	if err := scope(t.Context()).Run(script, nil, 10_000); err != nil {
		t.Error(err)
	}
}

func TestGreedyScriptsStopBeforeTheyTakeMuch(t *testing.T) {
	const pyramid = "x = (1,)\nfor i in range(60):\n  x = (x, x)\n"
	for _, script := range []string{
		"while True:\n  pass",
		"x = 'a' * (1 << 29)",
		"x = [0] * (1 << 28)",
		"x = list(range(1 << 30))",
		"x = 'ab'\nwhile True:\n  x += x",
		"x = [1]\nwhile True:\n  x.extend(x)",
		"x = 3\nwhile True:\n  x *= x",
		"x = 'a' * 50000\nx.replace('a', x)",
		"x = 'a' * 50000\nx.join([x] * 50000)",
		"max(*range(1 << 30))",
		"max(range(1 << 50))",
		pyramid + "str(x)",
		pyramid + "{x: 1}",
		pyramid + "x == x",
		"def f():\n  f()\nf()",
		"load('x', 'y')",
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		err := scope(t.Context()).Run(script, nil, 2_000_000)
		runtime.ReadMemStats(&after)
		var mistake *expr.Error
		if !errors.As(err, &mistake) || mistake.Line == 0 {
			t.Errorf("%q: got %v", script, err)
		}
		if taken := after.TotalAlloc - before.TotalAlloc; taken > 2*expr.MaxMemory {
			t.Errorf("%q took %d bytes", script, taken)
		}
	}
}

func TestRunsShareTheMachinesSteps(t *testing.T) {
	machine := expr.NewMachine(t.Context(), 1000)
	var err error
	for runs := 0; err == nil && runs < 1000; runs++ {
		_, err = machine.Scope().Eval("1+1")
	}
	if !errors.Is(err, expr.ErrSteps) || !machine.Exhausted() {
		t.Errorf("got %v", err)
	}
}

func TestAnEndedContextStopsAScript(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := scope(ctx).Run("while True:\n  pass", nil, 1<<40); err == nil || errors.Is(err, expr.ErrSteps) {
		t.Errorf("got %v", err)
	}
}

func FuzzRun(f *testing.F) {
	for _, seed := range []string{"area/3", "x = [1, 2]\nx[0] += 1", "def f(a, b=1, *c):\n  return {a: b}\nf(1)", "[i for i in range(3) if i]", "()"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		_, evalErr := scope(t.Context()).Eval(text)
		for _, err := range []error{evalErr, scope(t.Context()).Run(text, nil, 10_000)} {
			var mistake *expr.Error
			if err != nil && (!errors.As(err, &mistake) || mistake.Fix == "") {
				t.Errorf("%v has no fix", err)
			}
		}
	})
}
