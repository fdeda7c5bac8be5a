package bsh

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"go.starlark.net/syntax"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/expr"
	"github.com/inlay-dsp/inlay/engine/script"
)

// actor has inputs a and b of 100 and 4 tokens, and outputs x and y of 1000 and 4. Tokens have 2 bytes.
var actor = Actor{
	Name:    "filter",
	Inputs:  []Port{{"a", "a"}, {"b", "b"}},
	Outputs: []Port{{"x", "x"}, {"y", "y"}},
	Parameters: []Parameter{
		{Written: "n", Name: "band", Whole: true},
		{Written: "below", Name: "minus", Whole: true, Negative: true},
		{Written: "half", Name: "half"},
	},
}

func run(t *testing.T, text string) ([]script.Match, string) {
	t.Helper()
	translation, err := Translate(text, actor)
	if err != nil {
		t.Fatal(err)
	}
	scope := expr.NewMachine(t.Context(), 1<<20).Scope()
	scope.Define("band", "7")
	scope.Define("minus", "-7")
	scope.Define("half", "3.5")
	matches, err := script.Run(translation.Starlark, scope, script.Firing{
		Inputs:  []script.Port{{Name: "a", Rate: 100, TokenSize: 2}, {Name: "b", Rate: 4, TokenSize: 2}},
		Outputs: []script.Port{{Name: "x", Rate: 1000, TokenSize: 2}, {Name: "y", Rate: 4, TokenSize: 2}},
	}, 1<<20)
	if err != nil {
		t.Fatalf("%v in:\n%s", err, translation.Starlark)
	}
	return matches, translation.Starlark
}

// results are scripts and what Java leaves in r.
var results = map[string]int64{
	"r = n/2*2;": 6, "r = 3*n/2;": 10, "r = 3*(n/2);": 9, "r = below/2;": -3, "r = below%4;": -3, "r = n%-4;": 3,
	"r = (2-n)/2;": -2, "r = half*2;": 6, "long r = 0L; r += n; r -= 1; r *= 3; r /= 4; r %= 3;": 1,
	"int r = n; r++; ++r; r--;": 8, "n = n+1; r = n;": 8, "r = n > 3 ? 1 : 2;": 1, "r = n != 7 ? 1 : n <= 7 ? 2 : 3;": 2,
	"r = Math.min(n, 3) + Math.max(n, 3) + Math.abs(below);":                         17,
	"int in = 2, lambda = 3; r = in*lambda; /* keywords */ // of Starlark":           6,
	"r = 0; if (n == 6) r = 1; else if (n < 8 && !(n < 7)) r = 2; else r = 3;":       2,
	"r = 0; for (int i = 0; i < n; i++) r += i;":                                     21,
	"r = 0; for (i = 0; i <= n; i += 2) { r += i; }":                                 12,
	"r = 0; for (int i = n; i > 0; i--) r += (i-4)/2;":                               0,
	"int i; for (i = 0; i < n; i++) {} r = i;":                                       7,
	"r = 0; for (int i = 0; i < n; i++) { i++; r++; }":                               4,
	"r = 0; m = 5; for (int i = 0; i < m; i++) { m--; r++; }":                        3,
	"r = 0; for (i = 1; i < 40; i *= 2) { if (i == 4) continue; r += i; }":           59,
	"r = 0; do { r++; } while (r < 0);":                                              1,
	"r = 0; while (true) { r += n; if (r > 20) break; }":                             21,
	"r = 5; v = 1; for (int i = 0; i < 2; i++) { r = v/2; v -= 4; }":                 -1,
	"r = 0; for (p : inputs) r += p.getNbTokens();":                                  104,
	"r = inputs.size() + outputs.get(1).getNbTokens();":                              6,
	"r = 0; for (p : inputs.subList(1, 2)) r += p.getNbTokens();":                    4,
	"Collections.reverse(inputs); r = inputs.get(0).getNbTokens();":                  4,
	"r = i_b.getTokenSize() + i_b.getBufferSizeInBit() + i_b.getBufferSizeInByte();": 88,
	"r = i_b.getBufferSize();":                                                       64, `r = parameters.get("n");`: 7,
	`r = 1; if (n < 0) throw new RuntimeException("bad " + n + i_a.getVertexName() + i_a.toString());`: 1,
}

func TestArithmeticAndControlFlowAreJavas(t *testing.T) {
	for text, want := range results {
		t.Run(text, func(t *testing.T) {
			matches, starlark := run(t, text+"\no_x.matchWith(500 + r, i_a, 0, 1);")
			if got := matches[0].OutOffset/2 - 500; got != want {
				t.Errorf("got %d, want %d, from:\n%s", got, want, starlark)
			}
		})
	}
}

func TestMatches(t *testing.T) {
	for text, want := range map[string]string{
		"i_a.matchWith(1, o_x, 2, 3);":                                                 "[{0 0 4 2 6}]",
		"o_x.matchWith(0, i_a, -2, 104);":                                              "[{0 0 0 -4 208}]",
		"i_b.byteMatchWith(1, o_y, 2, 3);":                                             "[{1 1 2 1 3}]",
		"o_y.bitMatchWith(8, i_a, 16, 24);":                                            "[{1 0 1 2 3}]",
		"at = 0; for (p : inputs) { p.matchWith(0, outputs.get(0), at, 4); at += 4; }": "[{0 0 0 0 8} {0 1 8 0 8}]",
	} {
		if matches, starlark := run(t, text); fmt.Sprint(matches) != want {
			t.Errorf("got %v, want %s, from:\n%s", matches, want, starlark)
		}
	}
}

func TestTranslationIsReadable(t *testing.T) {
	_, got := run(t, "// Rows overlap.\nint step = 70 / n;\nfor (int i = 0; i < n; i++) {\n  i_a.matchWith(i * step, o_x, i * (step + 2), step + 2);\n}\n")
	const want = `# Rows overlap.
step = 70//band
for i in range(band):
    match("x", i*(step + 2), "a", i*step, step + 2)
`
	if got != want {
		t.Errorf("got:\n%s", got)
	}
}

func TestRefusalsNameTheLine(t *testing.T) {
	for _, text := range []string{
		"double d = 1.5;", "int f() { return 1; }", "switch (n) {}", "int[] v = new int[3];", "r = i_a.getSize();", "r = unknown;",
		"i_a.matchWith(0, i_b, 0, 1);", "i_a.matchWith(0, o_x, 0);", "r = (1;", "/* open", `exec("ls");`, "r = " + strings.Repeat("(", 1000),
	} {
		_, err := Translate("// first\n"+text, actor)
		if list, ok := errors.AsType[diag.List](err); !ok || list[0].Line != 2 || list[0].Fix == "" {
			t.Errorf("%.40s: got %#v, want a problem on line 2 with a fix", text, err)
		}
	}
}

func FuzzTranslationIsStarlark(f *testing.F) {
	for text := range results {
		f.Add(text + "\ni_a.matchWith(r, o_x, 0, 1);")
	}
	f.Fuzz(func(t *testing.T, text string) {
		if translation, err := Translate(text, actor); err == nil {
			if _, err := (&syntax.FileOptions{}).Parse("", translation.Starlark, 0); err != nil {
				t.Errorf("%v in:\n%s", err, translation.Starlark)
			}
		}
	})
}
