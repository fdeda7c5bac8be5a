package jep

import (
	"math"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine/expr"
	"github.com/inlay-dsp/inlay/engine/importer/internal/star"
)

func translate(text string) (Term, error) {
	e, err := Parse(text)
	if err != nil {
		return Term{}, err
	}
	return e.Translate(func(name string) (Term, bool) { return Term{Code: star.Atom(name), Value: 7, Whole: true}, name == "n" })
}

// evaluate runs a translation in the engine, with n as 7.
func evaluate(t *testing.T, term Term) (expr.Number, error) {
	scope := expr.NewMachine(t.Context(), 1<<20).Scope()
	scope.Define("n", "7")
	return scope.Eval(term.Code.String())
}

var values = map[string]float64{
	"n/2*2": 7, "64.0": 64, "1e3": 1000, ".5": 0.5, "n-2-1": 4, "n-(2-1)": 6, "+n": 7, "--n": 7,
	"2^3^2": 512, "-2^2": -4, "2^-1": 0.5, "pow(n,2)": 49, "-n%3": -1, "mod(7.5,2)": 1.5,
	"n>2": 1, "n<2": 0, "n>=7": 1, "n<=6": 0, "n==7": 1, "n!=7": 0, "3>2>1": 0, "(n>2)*5": 5, "1<2==1": 1,
	"!n": 0, "!0+1": 2, "n&&2": 1, "0||n": 1, "1||0&&0": 1,
	"if(n,1,2)": 1, "if(-1,1,2)": 2, "if(0,1,2,3)": 3, "if(-1,1,2,3)": 2, "if(n>0,1,1/0)": 1, "1+if(0,1,2)": 3,
	"sqrt(49)": 7, "ln(e)": 1, "log(1000)": 3, "exp(0)": 1, "abs(-n)": 7, "floor(-n/2)": -4, "ceil(n/2)": 4,
	"round(2.5)": 3, "round(-2.5)": -2, "round(1.26,1)": 1.3, "min(n,2)": 2, "max(n,2)": 7, "sum(1,2,n)*2": 20,
	"binom(5,2)": 10, "geo_sum(16,1/4,3.9)": 21, "geo_sum(5,0,3)": 0, "pow_div_max(2,800)": 5,
	"sin(pi/2)": 1, "cos(0)": 1, "tan(0)": 0, "asin(1)": math.Pi / 2, "acos(1)": 0, "atan(1)": math.Pi / 4, "atan2(1,0)": math.Pi / 2,
	"sinh(0)": 0, "cosh(0)": 1, "tanh(0)": 0, "asinh(0)": 0, "acosh(1)": 0, "atanh(0)": 0,
}

func TestTranslationKeepsTheValue(t *testing.T) {
	for text, want := range values {
		term, err := translate(text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		if got, err := evaluate(t, term); err != nil {
			t.Errorf("%s: %v", text, err)
		} else if math.Abs(got.Float()-want) > 1e-12 || math.Abs(term.Value-want) > 1e-12 {
			t.Errorf("%s is %g, and as %s it is %v, want %g", text, term.Value, term.Code, got, want)
		}
	}
}

func TestRatesRoundAndArgumentsTruncate(t *testing.T) {
	half, _ := translate("n/2")
	if got := half.Rounded(); got.Value != 4 || got.Code.String() != "round(n/2)" {
		t.Errorf("the rate is %s, or %g", got.Code, got.Value)
	}
	if got := half.Truncated(); got.Value != 3 || got.Code.String() != "int(n/2)" {
		t.Errorf("the argument is %s, or %g", got.Code, got.Value)
	}
	if whole, _ := translate("(n*2)+1.0"); whole.Rounded().Code.String() != "n*2 + 1" {
		t.Errorf("an integer became %s", whole.Rounded().Code)
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"": "empty", "2 n": "an operator", "2(n)": "an operator", "n=1": "an operator", "n+": "a value", "(n": `")"`, "m": `"m" is not known`,
		"rand()": "no fixed value", "str(1)": "text", "cube(2)": "not one of", "min(1,2,3)": "2 arguments", "1e999": "too large",
		"1/0": "no finite value", "sqrt(-1)": "no finite value", "geo_sum(1,2,0)": "no finite value", "pow_div_max(1,8)": "no finite value",
		strings.Repeat("(", 100): "deeper", strings.Repeat("1+", MaxLength): "longer",
	} {
		if _, err := translate(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s: got %v, want %q", text, err, want)
		}
	}
}

func FuzzTranslationIsStarlark(f *testing.F) {
	for text := range values {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		term, err := translate(text)
		if err != nil {
			return
		}
		if got, err := evaluate(t, term); err == nil && term.Whole && got.Whole() == nil {
			t.Errorf("%s became %s, which is said to be whole and is %v", text, term.Code, got)
		} else if err != nil && (strings.Contains(err.Error(), "unknown name") || strings.Contains(err.Error(), ", want ")) {
			t.Errorf("%s became %s: %v", text, term.Code, err)
		}
	})
}
