package codegen_test

import (
	"strings"
	"testing"
	"time"

	"sigs.k8s.io/yaml"

	"github.com/inlay-dsp/inlay/engine/artifact"
	"github.com/inlay-dsp/inlay/test/standin"
	"github.com/inlay-dsp/inlay/test/workbench"
)

func project(t *testing.T, app, board, source string) workbench.Project {
	t.Helper()
	p := workbench.Project{Sources: []artifact.File{{Name: "actors.c", Data: []byte(source)}}}
	if err := yaml.UnmarshalStrict([]byte(app), &p.App); err != nil {
		t.Fatal(err)
	}
	if err := yaml.UnmarshalStrict([]byte(board), &p.Board); err != nil {
		t.Fatal(err)
	}
	return p
}

// counter counts from 7 on core 1 and prints on core 2. Core 0 has no work.
const counter = `
actors:
- {name: count, inputs: [{name: last, rate: 1}], outputs: [{name: next, rate: 1}, {name: out, rate: 1}]}
- {name: show, init: {function: greet, args: ["2.5", "1 << 40"]}, inputs: [{name: in, rate: 1, access: ReadOnly}]}
fifos:
- {from: count.next, to: count.last, type: int, delay: 1, initial: [7]}
- {from: count.out, to: show.in, type: int}
mapping: [{actor: count, cores: [b]}, {actor: show, cores: [c]}]
`

const threeCores = `{cores: [{name: a}, {name: b}, {name: c}], memories: [{name: ram, size: 1Ki}]}`

const counterActors = `
#define _POSIX_C_SOURCE 200809L
#include "inlay.h"
#include "inlay_actors.h"
#include <time.h>
#ifndef AFTER_COUNT
#define AFTER_COUNT
#endif
#ifndef AFTER_SHOW
#define AFTER_SHOW if (*in == 11) inlay_stop();
#endif
void count(int *last, int *next, int *out) { *out = *last; *next = *out + 1; AFTER_COUNT }
void greet(double x, int64_t n) { inlay_print_number((int64_t)(-2 * x) * n); inlay_print(":"); }
void show(const int *in) { inlay_print(" "); inlay_print_number(*in); AFTER_SHOW }
`

const greeting = "-5497558138880:"

func TestTheProgramsOptions(t *testing.T) {
	_, folder := project(t, counter, threeCores, counterActors).Build(t)
	for _, cc := range standin.Compilers() {
		folder.Run("sh", "-c", cc+" "+workbench.Strict+" -pthread *.c -o program")
		for args, want := range map[string]string{
			"--iterations 0": "", "--iterations 2": " 7 8", "--iterations=3": " 7 8 9",
			// An actor stops it.
			"": " 7 8 9 10 11", "--iterations 99": " 7 8 9 10 11",
		} {
			if got := folder.Run("./program", strings.Fields(args)...); got != greeting+want {
				t.Errorf("%s: %q prints %q, want %q", cc, args, got, greeting+want)
			}
		}
	}
	for _, args := range []string{"--iterations", "--iterations -1", "--iterations 2x", "--iterations 99999999999999999999", "--iterationsx 1", "3"} {
		if o := folder.Try("./program", strings.Fields(args)...); o.Status != 2 || o.Stdout != "" || !strings.HasPrefix(o.Stderr, "usage:") {
			t.Errorf("%q gives %+v", args, o)
		}
	}
}

func TestStopLetsTheIterationFinishAndExitDoesNot(t *testing.T) {
	_, folder := project(t, counter, threeCores, "#define AFTER_COUNT if (*out == 9) END;\n"+counterActors).Build(t)
	if got := folder.Make("run", "CPPFLAGS='-DEND=inlay_stop()' -fsanitize=thread"); got != greeting+" 7 8 9" {
		t.Errorf("with inlay_stop: %q", got)
	}
	folder.Make("CPPFLAGS='-DEND=inlay_exit(5)'")
	if o := folder.Try("./inlay_program"); o.Status != 5 || o.Stdout != greeting+" 7 8" {
		t.Errorf("with inlay_exit: %+v", o)
	}
}

func TestAnApplicationWithItsOwnMainCallsOneFunctionPerCore(t *testing.T) {
	_, folder := project(t, counter, threeCores, counterActors+`
#include <pthread.h>
static void *second(void *n) { inlay_core_1(*(uint64_t *)n); return n; }
int main(void) {
    uint64_t runs[] = {2, INLAY_FOREVER, 1};
    for (int i = 0; i < 3; i++) {
        pthread_t thread;
        pthread_create(&thread, NULL, second, &runs[i]);
        inlay_core_0(runs[i]);
        inlay_core_2(runs[i]);
        pthread_join(thread, NULL);
    }
}`).Build(t)
	want := greeting + " 7 8" + greeting + " 7 8 9 10 11" + greeting + " 7"
	if got := folder.Make("run", "CPPFLAGS=-DINLAY_NO_MAIN"); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestWaitersSleep(t *testing.T) {
	_, folder := project(t, counter, threeCores, "#define AFTER_COUNT nanosleep(&(struct timespec){0, 100000000}, NULL);\n"+counterActors).Build(t)
	folder.Make()
	if o := folder.Try("./inlay_program"); o.Status != 0 || o.CPU > 100*time.Millisecond {
		t.Errorf("half a second of waiting: %+v", o)
	}
}

func TestPreesmProjectsCompileAsTheyAre(t *testing.T) {
	p := project(t, counter+"code: {preesm: true, headers: [actors.h]}", threeCores, `
#include "preesm.h"
#include "actors.h"
#include <stdio.h>
extern int preesmStopThreads;
void count(IN unsigned *last, OUT unsigned *next, OUT unsigned *out) { *out = *last; *next = *out + 1; }
void greet(float x, long long n) { printf("%s %g %lld", PROJECT_ROOT_PATH, x, n); }
void show(uchar *in) { printf(" %d", *(int *)(void *)in); preesmStopThreads = *(int *)(void *)in == 9; }
`)
	_, folder := p.Build(t)
	folder.Put("preesm.h", "#define IN\n#define OUT\ntypedef unsigned char uchar;\n")
	folder.Put("actors.h", "void count(IN unsigned *, OUT unsigned *, OUT unsigned *);\nvoid greet(float, long long);\nvoid show(uchar *);\n")
	if got := folder.Make("run", "PROJECT_ROOT_PATH=root"); got != "root 2.5 1099511627776 7 8 9" {
		t.Errorf("with the stop flag: %q", got)
	}
	if got := folder.Make("run", "CPPFLAGS=-DPREESM_LOOP_SIZE=2"); got != ". 2.5 1099511627776 7 8" {
		t.Errorf("with PREESM_LOOP_SIZE: %q", got)
	}
}

func TestMakeWorksFromAnotherFolderWithSourcesApart(t *testing.T) {
	p := project(t, counter, threeCores, "")
	p.Sources = nil
	_, folder := p.Build(t)
	folder.Run("sh", "-c", `mkdir "an artifact" "my src" && mv inlay* Makefile "an artifact"`)
	folder.Put("my src/actors.c", counterActors)
	if got := folder.Make("-f", "an artifact/Makefile", "run", "SRC=my src", "ITERATIONS=1"); got != greeting+" 7" {
		t.Errorf("got %q", got)
	}
}
