package audit

import (
	"slices"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine/spec"
)

func view(a *spec.Actor) { a.Outputs[0].ViewOf = []string{"in"} }

// addLists adds a chain that carries two arrays per firing.
func (c *chains) addLists(name, kind string, options ...option) {
	c.add(name, options...)
	c.last(2).Inputs[0].Rate, c.last(2).Outputs[0].Rate, c.last(1).Outputs[0].Rate, c.last(0).Inputs[0].Rate = "2", "2", "2", "2"
	c.Fifos[len(c.Fifos)-1].Type, c.Fifos[len(c.Fifos)-2].Type = kind, kind
}

func (c *chains) auditLists(t *testing.T, options Options) *Result {
	t.Helper()
	c.Types = map[string]spec.Type{
		"list":  {Array: &spec.Array{Element: "int16_t", Max: []spec.Expr{"8"}}},
		"eight": {Array: &spec.Array{Element: "int16_t", Extents: []spec.Expr{"8"}}},
	}
	c.code = "testdata/arrays.c"
	return c.audit(t, options)
}

func TestArraysReachTheirConsumers(t *testing.T) {
	var c chains
	c.addLists("odd", "list", view)
	c.last(0).Function = "expect_odd"
	c.addLists("shorten", "list", in(spec.ReadOnly))
	c.last(0).Function = "expect_odd"
	c.addLists("scribble", "list", view)
	c.Fifos[len(c.Fifos)-1].Delay = "1"

	result := c.auditLists(t, Options{Suggest: true})
	if len(result.Failures) > 0 || len(result.Warnings) > 0 || result.Firings != 3*9 {
		t.Fatalf("%+v", result)
	}
	if got := result.Supported; len(got) != 1 || got[0].Actor != "spec.actors[0]" || got[0].Access != spec.ReadOnly {
		t.Errorf("only odd.in could be ReadOnly: %+v", got)
	}
}

func TestBrokenPromisesAboutArrays(t *testing.T) {
	var c chains
	c.addLists("scribble", "list", view, in(spec.ReadOnly))
	c.addLists("overread", "list")
	c.addLists("overrun", "list")
	c.addLists("skip", "list")
	c.addLists("reverse", "eight", script(`match("out", 0, "in", 0, 2)`))
	c.last(1).Function = "full"

	var got []string
	for _, f := range c.auditLists(t, Options{}).Failures {
		place, _, _ := strings.Cut(f.Problem().Cause, ":")
		got = append(got, string(f.Promise)+": "+strings.Replace(place, "firing 0 of iteration 1, ", "", 1))
	}
	slices.Sort(got)
	want := []string{
		"Bounds: actor overread, port in, array 0, byte 6",
		"Bounds: actor overrun, port out, array 1, byte 4",
		"Defined: actor skip, port out, array 1, byte 2",
		"ReadOnly: actor scribble, port in, array 1, byte 4",
		"Script: actor reverse, port out, byte 8",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestArraysAreHeldToTheirTypeAndViewOf(t *testing.T) {
	for name, want := range map[string]string{
		"too_long": "port out: the extent of axis 0 is 9, and the type list allows 0 to 8",
		"odd":      "port out: the array is a view of odd.in, which is not among the inputs in its viewOf",
	} {
		var c chains
		c.addLists(name, "list")
		if failures := c.auditLists(t, Options{}).Failures; len(failures) != 1 || failures[0].Actor != name || !strings.Contains(failures[0].Cause, want) {
			t.Errorf("%+v", failures)
		}
	}
}
