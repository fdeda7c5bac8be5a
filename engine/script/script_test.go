package script_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine/expr"
	"github.com/inlay-dsp/inlay/engine/script"
)

func run(t *testing.T, text string, parameters ...string) ([]script.Match, error) {
	t.Helper()
	scope := expr.NewMachine(t.Context(), 1<<30).Scope()
	for pair := range slices.Chunk(parameters, 2) {
		scope.Define(pair[0], pair[1])
	}
	return script.Run(text, scope, script.Firing{
		Inputs:  []script.Port{{Name: "in", Rate: 8, TokenSize: 2}, {Name: "raw", Rate: 4, TokenSize: 1}, {Name: "tick", Rate: 1}},
		Outputs: []script.Port{{Name: "out", Rate: 8, TokenSize: 2}, {Name: "few", Rate: 4, TokenSize: 1}, {Name: "idle", TokenSize: 2}},
	}, 100_000)
}

func TestMatches(t *testing.T) {
	for text, want := range map[string][]script.Match{
		`match("out", 1, "in", 2, 3)`:                                  {{OutOffset: 2, InOffset: 4, Size: 6}},
		`match_bytes("out", 1, "raw", 0, 4)`:                           {{In: 1, OutOffset: 1, Size: 4}},
		`match("out", 0, "in", -1, 8)`:                                 {{InOffset: -2, Size: 16}},
		`match("out", 0, "in", 0, sqrt(4))`:                            {{Size: 4}},
		`match("idle", 0, "in", 0, rate("idle"))`:                      nil,
		"for i in reversed(range(8)):\n  match('out', i, 'in', i, 1)":  {{Size: 16}},
		"match('out', 4, 'in', 0, 4)\nmatch('out', 0, 'in', 0, 4)":     {{Size: 8}, {OutOffset: 8, Size: 8}},
		`match_bytes(outputs[1], 0, inputs[0], 0, token_size("in")*2)`: {{Out: 1, Size: 4}},
	} {
		if got, err := run(t, text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %+v, %v", text, got, err)
		}
	}
}

func TestAParameterHidesWhatTheScriptIsGiven(t *testing.T) {
	if got, err := run(t, `match("out", 0, "in", inputs, rate)`, "rate", "3", "inputs", "1"); err != nil || !slices.Equal(got, []script.Match{{InOffset: 2, Size: 6}}) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestMistakesHaveTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		`match("out", 0, "raw", 0, 1)`:      "rule R1",
		`match("in", 0, "out", 0, 1)`:       "rule R2",
		`match("out", 0, "out", 1, 1)`:      "rule R2",
		`match("few", 3, "raw", 0, 1)`:      "rule R3",
		`match("out", 8, "in", 0, 1)`:       "rule R4",
		`match("out", 0, "in", -1, 1)`:      "rule R4",
		`match("out", 0, "in", 0, 0)`:       "rule R4",
		`match("out", 0, "tick", 0, 1)`:     "rule R4",
		`match("out", 0, "in", 0, 9)`:       "rule R5",
		`match("ot", 0, "in", 0, 1)`:        `did you mean "out"?`,
		`match("out", 0, "in", 0, 3/2)`:     "1.5 is not a whole number",
		`match("out", 1<<62, "in", 0, 1)`:   "far outside",
		`match("out", 0, "in", 0)`:          "missing argument",
		`match("out", 0, "in", 0, unknown)`: "unknown name",
		`while True: pass`:                  "does not end",
	} {
		var mistake *expr.Error
		_, err := run(t, "match('few', 3, 'raw', 3, 1)\n"+text)
		if !errors.As(err, &mistake) || mistake.Line != 2 || !strings.Contains(mistake.Cause+mistake.Fix, want) {
			t.Errorf("%s: got %+v, want %q on line 2", text, mistake, want)
		}
	}
}

func TestRulesR4AndR5HoldByteByByte(t *testing.T) {
	inside := func(offset int) bool { return offset >= 0 && offset < 4 }
	for out := -6; out <= 6; out++ {
		for in := -6; in <= 6; in++ {
			for size := 1; size <= 10; size++ {
				someOut, someIn, each := false, false, true
				for i := range size {
					someOut, someIn, each = someOut || inside(out+i), someIn || inside(in+i), each && (inside(out+i) || inside(in+i))
				}
				text := fmt.Sprintf(`match("few", %d, "raw", %d, %d)`, out, in, size)
				if _, err := run(t, text); (err == nil) != (someOut && someIn && each) {
					t.Errorf("%s: got %v", text, err)
				}
			}
		}
	}
}
