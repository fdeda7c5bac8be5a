package audit

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/artifact"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/spec"
)

const (
	inPlace = `match("out", 0, "in", 0, 16)`
	swapped = `match("out", 0, "in", 8, 8); match("out", 8, "in", 0, 8)`
)

type option func(*spec.Actor)

func in(access spec.Access) option  { return func(a *spec.Actor) { a.Inputs[0].Access = access } }
func out(access spec.Access) option { return func(a *spec.Actor) { a.Outputs[0].Access = access } }
func script(text string) option     { return func(a *spec.Actor) { a.Script = text } }
func divisible(a *spec.Actor)       { a.Outputs[0].Divisible = true }
func scratch(a *spec.Actor) {
	a.WorkingMemory, a.Args = "16", []spec.Expr{"in", "out", "workingMemory"}
}
func second(a *spec.Actor) { a.Outputs = append(a.Outputs, spec.Port{Name: "other", Rate: "16"}) }

// chains is an app of actors that each have a source and sinks of their own.
type chains struct {
	spec.App
	// code is the file of their C, if not the usual one.
	code string
}

// add names the actor after its function, which ends at a space.
func (c *chains) add(name string, options ...option) {
	function, _, _ := strings.Cut(name, " ")
	name = strings.ReplaceAll(name, " ", "_")
	actor := spec.Actor{Name: name, Function: function, Inputs: []spec.Port{{Name: "in", Rate: "16"}}, Outputs: []spec.Port{{Name: "out", Rate: "16"}}}
	for _, apply := range options {
		apply(&actor)
	}
	c.Actors = append(c.Actors, actor, spec.Actor{Name: name + "_source", Function: "source", Outputs: []spec.Port{{Name: "out", Rate: "16", Access: spec.WriteOnly}}})
	c.join(name+"_source.out", name+".in")
	for _, port := range actor.Outputs {
		if port.Name != "new" {
			sink := name + "_" + port.Name
			c.Actors = append(c.Actors, spec.Actor{Name: sink, Function: "sink", Inputs: []spec.Port{{Name: "in", Rate: "16", Access: spec.ReadOnly}}})
			c.join(name+"."+port.Name, sink+".in")
		}
	}
}

func (c *chains) join(from, to string) *spec.Fifo {
	c.Fifos = append(c.Fifos, spec.Fifo{From: from, To: to, Type: "uint8_t"})
	return &c.Fifos[len(c.Fifos)-1]
}

func (c *chains) last(back int) *spec.Actor { return &c.Actors[len(c.Actors)-1-back] }

func (c *chains) audit(t *testing.T, options Options) *Result {
	t.Helper()
	code, err := os.ReadFile(cmp.Or(c.code, "testdata/actors.c"))
	if err != nil {
		t.Fatal(err)
	}
	hardware := engine.DefaultBoard()
	hardware.Cores = append(hardware.Cores, spec.Core{Name: "core1"})
	result, err := Run(t.Context(), c.App, hardware, []artifact.File{{Name: "actors.c", Data: code}}, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func summarise(failures []Failure) (lines []string) {
	for _, f := range failures {
		lines = append(lines, fmt.Sprintf("%s: %s %s[%d]", f.Actor, f.Promise, f.Port, f.Byte))
	}
	slices.Sort(lines)
	return lines
}

func TestEachBrokenPromiseIsFoundAtItsByte(t *testing.T) {
	var c chains
	var want []string
	for failure, options := range map[string][]option{
		"scribble_and_restore: ReadOnly in[5]":      {in(spec.ReadOnly)},
		"scribble_by_library: ReadOnly in[9]":       {in(spec.ReadOnly)},
		"negate: ReadOnly in[0]":                    {in(spec.ReadOnly), script(inPlace)},
		"read_back: WriteOnly out[3]":               {out(spec.WriteOnly)},
		"add_to_output: Defined out[6]":             nil,
		"peek: Unused in[11]":                       {in(spec.Unused)},
		"peek_by_library: Unused in[0]":             {in(spec.Unused)},
		"overrun: Bounds out[16]":                   nil,
		"underread: Bounds in[-2]":                  nil,
		"print_too_much: Bounds in[16]":             nil,
		"overrun_scratch: Bounds workingMemory[16]": {scratch},
		"keep_scratch: Defined workingMemory[7]":    {scratch},
		"skip_last: Defined out[15]":                {script(inPlace)},
		"reverse: Script out[8]":                    {script(inPlace)},
		"disagree: Script other[12]":                {second, script(inPlace + `; match("other", 0, "in", 0, 16)`)},
		"swap_without_null: Divisible out[2]":       {divisible, script(swapped)},
	} {
		name, _, _ := strings.Cut(failure, ":")
		c.add(name, options...)
		want = append(want, failure)
	}
	slices.Sort(want)
	for _, compiler := range strings.Fields(cmp.Or(os.Getenv("INLAY_TEST_CC"), "cc")) {
		if got := summarise(c.audit(t, Options{Compiler: []string{compiler}}).Failures); !slices.Equal(got, want) {
			t.Errorf("%s: got\n%s\nwant\n%s", compiler, strings.Join(got, "\n"), strings.Join(want, "\n"))
		}
	}
}

func TestHonestActorsPass(t *testing.T) {
	var c chains
	c.add("negate", script(inPlace), out(spec.WriteOnly))
	c.add("reverse", in(spec.ReadOnly))
	c.add("reverse_with_scratch", scratch, script(inPlace))
	c.add("swap", in(spec.ReadOnly), divisible, script(swapped))
	c.last(0).Function, c.last(0).Inputs[0] = "ignore", spec.Port{Name: "in", Rate: "8", Access: spec.Unused}
	c.add("erratic")
	c.add("pad")
	c.last(1).Function, c.last(1).Init = "read_counted", &spec.Init{Function: "open_counted"}
	c.last(1).Outputs[0].Access = spec.ReadWrite
	c.add("accumulate", func(a *spec.Actor) {
		a.Inputs, a.Outputs = append(a.Inputs, spec.Port{Name: "old", Rate: "16"}), append(a.Outputs, spec.Port{Name: "new", Rate: "16"})
	})
	state := c.join("accumulate.new", "accumulate.old")
	state.Delay, state.Initial = "32", []spec.Expr{"7"}
	c.add("padded", func(a *spec.Actor) { a.Outputs[0].Rate = "2" })
	c.Types = map[string]spec.Type{"record": {Size: "8", Alignment: "4"}}
	c.Fifos[len(c.Fifos)-1].Type, c.last(0).Inputs[0].Rate = "record", "2"

	// The file that read_counted reads holds two frames, so no probe may use one up.
	result := c.audit(t, Options{Iterations: 5})
	if len(result.Failures) > 0 || result.Iterations != 2 || result.Firings != 2*25 {
		t.Errorf("%+v", result)
	}
	if len(result.Warnings) != 1 || !strings.HasPrefix(result.Warnings[0].Cause, "erratic does not give the same outputs") {
		t.Errorf("warnings: %v", result.Warnings)
	}
}

// The fifth iteration is not probed.
func TestTheMergedRunCatchesWhatProbesMiss(t *testing.T) {
	var c chains
	c.add("reverse_late", script(inPlace))
	failures := c.audit(t, Options{Iterations: 6}).Failures
	if got := summarise(failures); !slices.Equal(got, []string{"reverse_late: SameTokens out[8]"}) || failures[0].Iteration != 5 {
		t.Errorf("%+v", failures)
	}
}

func TestActorsThatDoNotReturn(t *testing.T) {
	for name, want := range map[string]string{"crash": `the actor crashes (aborted), after printing "out of luck"`, "hang": "the actor does not return in time"} {
		var c chains
		c.add(name)
		if failures := c.audit(t, Options{Timeout: 2 * time.Second}).Failures; len(failures) != 1 || failures[0].Actor != name || failures[0].Cause != want {
			t.Errorf("%+v", failures)
		}
	}
}

func TestEvidence(t *testing.T) {
	var c chains
	c.add("negate")
	c.add("reverse")
	c.last(1).Function = "black"
	c.add("halve", func(a *spec.Actor) { a.Outputs[0].Rate = "8" })
	c.add("scribble_and_restore", out(spec.WriteOnly))
	c.add("read_back")
	c.last(0).Function = "ignore"
	c.add("peek_by_library", out(spec.WriteOnly))

	var got []string
	for _, p := range c.audit(t, Options{Suggest: true}).Supported {
		var i int
		if _, err := fmt.Sscanf(string(p.Actor), "spec.actors[%d]", &i); err != nil {
			t.Fatal(err)
		}
		got = append(got, fmt.Sprint(c.Actors[i].Name, ".", p.Port, " ", cmp.Or(string(p.Access), "over "+p.Over), map[bool]string{true: " at the end"}[p.AtEnd]))
	}
	slices.Sort(got)
	want := []string{
		"halve.in ReadOnly", "halve.out WriteOnly", "halve.out over in at the end",
		"negate.in ReadOnly", "negate.out WriteOnly", "negate.out over in",
		"peek_by_library.in ReadOnly", "peek_by_library.out over in",
		"read_back.in ReadOnly", "read_back.out over in", "read_back_out.in Unused",
		"reverse.in ReadOnly", "reverse.out WriteOnly",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestWhatCannotBeRunIsRefused(t *testing.T) {
	var c, large chains
	c.add("absent")
	large.add("negate", func(a *spec.Actor) { a.WorkingMemory = spec.Int(MaxBytes) })
	for want, attempt := range map[string]struct {
		app      spec.App
		code     string
		compiler string
	}{
		"do not compile for the host:\na.c:1": {c.App, "int a = ;", "cc"},
		"do not link":                         {c.App, "", "cc"},
		"cannot run the C compiler":           {c.App, "", "no-such-compiler"},
		"at most 2 GiB can be tested":         {large.App, "", "cc"},
	} {
		sources := []artifact.File{{Name: "a.c", Data: []byte(attempt.code)}}
		_, err := Run(t.Context(), attempt.app, engine.DefaultBoard(), sources, Options{Compiler: []string{attempt.compiler}})
		if _, wrong := errors.AsType[diag.List](err); !wrong || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
