package standin

import (
	"fmt"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"

	"github.com/inlay-dsp/inlay/engine/artifact"
	"github.com/inlay-dsp/inlay/engine/spec"
)

const app = `
actors:
- {name: a, outputs: [{name: out, rate: 2}], init: {function: a_init}}
- {name: b, inputs: [{name: in, rate: 1}], outputs: [{name: out, rate: 1}]}
- {name: c, inputs: [{name: in, rate: 2}]}
fifos: [{from: a.out, to: b.in, type: int}, {from: b.out, to: c.in, type: int}]`

// program is written by hand, and makes the mistake that its environment names.
const program = `#include <stdlib.h>
#include <string.h>
#include "standin_app.h"
static int makes(const char *mistake) { return !strcmp(getenv("MISTAKE"), mistake); }
int main(void) {
    int x[3] = {0}, y[2] = {0};
    for (int i = makes("no init"); i <= makes("two inits"); i++) standin_0(0, -1);
    for (int i = makes("an iteration too few"); i < 2; i++) {
        standin_1(0, 0, (char *)x + makes("misaligned"));
        int *out = makes("in place") ? x : y;
        standin_2(1, 0, x + 1, out + !makes("swapped"));
        standin_2(1, 0, x + makes("a token twice"), out + makes("swapped"));
        standin_1(2, 0, makes("NULL") ? NULL : out);
    }
}
`

func TestStandInsCatchMistakes(t *testing.T) {
	var parsed spec.App
	if err := yaml.UnmarshalStrict([]byte(app), &parsed); err != nil {
		t.Fatal(err)
	}
	p, err := New(parsed, 2)
	if err != nil {
		t.Fatal(err)
	}
	binary, err := p.Compile(t.Context(), t.TempDir(), []artifact.File{{Name: "main.c", Data: []byte(program)}}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	for mistake, want := range map[string]string{
		"none":                 "<nil>",
		"no init":              "a: it fires before its init",
		"two inits":            "a: its init runs twice",
		"an iteration too few": "it fired too few times",
		"misaligned":           "a.out: the pointer is not aligned",
		"in place":             "b: its inputs are not the tokens",
		"a token twice":        "b: its inputs are not the tokens",
		"swapped":              "c: its inputs are not the tokens",
		"NULL":                 "c.in: NULL for a port",
	} {
		if got := fmt.Sprint(p.Execute(t.Context(), binary, Options{}, "MISTAKE="+mistake)); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", mistake, got, want)
		}
	}
}
