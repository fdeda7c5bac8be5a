package codegen_test

import (
	"fmt"
	"strings"
	"testing"
)

// relay passes a line's worth of bytes from one core to another and back, with scratch on each.
const relay = `
actors:
- {name: send, args: [out, workingMemory], workingMemory: 8, outputs: [{name: out, rate: 64}]}
- {name: echo, init: {function: prepare, args: [out]}, args: [in, out, workingMemory], workingMemory: 8, inputs: [{name: in, rate: 64, access: ReadOnly}], outputs: [{name: out, rate: 64}]}
- {name: show, init: {function: begin}, inputs: [{name: in, rate: 64, access: ReadOnly}]}
fifos: [{from: send.out, to: echo.in, type: char}, {from: echo.out, to: show.in, type: char}]
mapping: [{actor: send, cores: [a]}, {actor: echo, cores: [b]}, {actor: show, cores: [a]}]
`

const relayActors = `
#include "inlay.h"
#include "inlay_actors.h"
#include <string.h>
static volatile char *kept;
void send(char *out, void *work) { static int n; kept = work; memset(out, ++n, 64); }
void echo(const char *in, char *out, void *work) {
    (void)work;
    memset(out, 2 * in[63], 64);
#ifdef TRESPASS
    *kept = 0;
#endif
}
void prepare(char *out) { memset(out, 1, 64); }
void begin(void) {}
void show(const char *in) { inlay_print_number(in[0]); }
`

const cachedBoard = `
cores: [{name: a}, {name: b}]
memories:
- {name: own-a, size: 8, cores: [a]}
- {name: own-b, size: 8, cores: [b]}
- {name: ram, size: 1Ki, cache: {line: 32, coherent: false}}
`

func TestTheSimulationCatchesWhatABoardWouldNot(t *testing.T) {
	_, folder := project(t, relay, cachedBoard, relayActors).Build(t)
	folder.Make("CPPFLAGS=-O0")
	for seed := range 20 {
		if got := folder.Run("./inlay_program", "--iterations", "4", "--seed", fmt.Sprint(seed)); got != "2468" {
			t.Fatalf("seed %d prints %q", seed, got)
		}
	}
	fails := func(flags, want string) {
		t.Helper()
		folder.Make("CPPFLAGS=-O0 " + flags)
		if o := folder.Try("./inlay_program", "--iterations", "4"); o.Status != 70 || !strings.Contains(o.Stderr, want) {
			t.Errorf("want %q, got %+v", want, o)
		}
	}
	fails("-DTRESPASS", "on core 1 touches the private memory of another core, at byte 0 of own-a")
	for _, c := range []struct{ file, call, want string }{
		{"inlay_core_0.c", "inlay_write_back(", "echo.in on core 1 reads a stale byte"},
		{"inlay_core_1.c", "inlay_invalidate(", "echo.in on core 1 reads a stale byte"},
		{"inlay_core_1.c", "inlay_write_back(", "show.in on core 0 reads a stale byte"},
	} {
		whole := folder.Get(c.file)
		folder.Put(c.file, strings.ReplaceAll(whole, c.call, "if (0) "+c.call))
		fails("", c.want)
		folder.Put(c.file, whole)
	}
}
