package arrays

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/layout"
	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/test/workbench"
)

// The example of the thesis, then a writer while the slice is shared, and one who has the last reference.
func TestSlicesAreViewsAndWritersCopyOnlyWhatIsShared(t *testing.T) {
	_, folder := workbench.Load(t, "testdata/views").Build(t)
	const want = `extents 5x7, strides 11 and 1, offset 23, ends in 73
extents 5x7, strides 7 and 1, a copy, ends in 73
extents 5x7, strides 11 and 1, offset 23, ends in 73
`
	if got := folder.Make("run", "ITERATIONS=3"); got != strings.Repeat(want, 3) {
		t.Errorf("got:\n%swant three times:\n%s", got, want)
	}
}

const sanitized = "CFLAGS=-O0 -fsanitize=address,undefined -fno-sanitize-recover=all " + workbench.Strict

func expect(t *testing.T, got workbench.Outcome, status int, message string) {
	t.Helper()
	if got.Status != status || !strings.Contains(got.Stderr, message) {
		t.Errorf("status %d:\n%swant %d: %s", got.Status, got.Stderr, status, message)
	}
}

func TestMistakesStopWithTheActorsName(t *testing.T) {
	_, folder := workbench.Load(t, "testdata/mistakes").Build(t)
	folder.Make("PROGRAM=program", sanitized)
	expect(t, run(folder, 1000), 0, "pool of list: at most 3 arrays in 1 slots")
	expect(t, run(folder, 1000, "MISTAKE=overwritten"), 0, "0 leaked")
	for mistake, message := range map[string]string{
		"too-large":        "actor make, port out: the extent of axis 0 is 101, and the type list allows 0 to 100",
		"negative":         "actor make, port out: the extent of axis 0 is -1,",
		"exhausted":        "actor make, port out: the pool of list is exhausted: none of its 1 slots has room for 16 bytes",
		"twice":            "actor make, port out: inlay_new needs an output token that is not set yet",
		"rank":             "actor make, port out: the array has rank 2, and the type list has rank 1",
		"sibling":          "actor make, port out: token 2 is a view of another output token",
		"new-view":         "actor cut, port out: the output carries only views",
		"slice":            "actor cut, port in: there is no slice from 2 to 5 by 1 of axis 0, whose extent is 4",
		"large-view":       "actor cut, port out: the extent of axis 0 is 4, and the type pair allows 0 to 2",
		"undeclared":       "actor cut, port out: the array is a view of cut.before, which is not among the inputs in its viewOf",
		"index":            "actor cut, port in: the index 0 is outside axis 0, whose extent is 0",
		"stride":           "actor cut, port out: the array reaches outside its storage",
		"stale-view":       "actor cut, port in: use after release",
		"stale-descriptor": "actor cut, port in: use after release",
		"stale-pointer":    "actor make, port out: use after release: free storage in the pool of list was written to",
	} {
		t.Run(mistake, func(t *testing.T) { expect(t, run(folder, 5, "MISTAKE="+mistake), 70, message) })
	}
}

func TestTracingFindsWrongCounts(t *testing.T) {
	release := regexp.MustCompile(`inlay_release\(.*;`)
	for name, c := range map[string]struct{ file, replacement, message string }{
		"no release at shutdown": {"inlay_pools.c", "", "actor make, port out: leak: an array that was made here still has 1 references"},
		"two releases":           {"inlay_core_0.c", "$0 $0", "double release"},
	} {
		t.Run(name, func(t *testing.T) {
			_, folder := workbench.Load(t, "testdata/mistakes").Build(t)
			folder.Put(c.file, release.ReplaceAllString(folder.Get(c.file), c.replacement))
			folder.Make("PROGRAM=program", "CFLAGS=-O0")
			expect(t, run(folder, 2), 70, c.message)
		})
	}
}

func regions(t *testing.T) workbench.Project {
	return workbench.Load(t, "../../config/samples/regions")
}

func TestRegionsTracksObjectsInAFlatPool(t *testing.T) {
	p := regions(t)
	p.App.Code.TracePool = true
	result, folder := p.Build(t)
	folder.Make("PROGRAM=program")
	short, long := run(folder, 100), run(folder, 10_000)
	// Two frames, however many views of them there are.
	expect(t, long, 0, "pool of frame: at most 2 arrays in 2 slots, and 12352 of 12352 bytes; 0 leaked")
	if long.Stderr != short.Stderr {
		t.Errorf("after 100 iterations:\n%safter 10,000:\n%s", short.Stderr, long.Stderr)
	}
	// A disc of radius 6 has 113 pixels. The first is away from frame 30 to 39, and the others keep their ids.
	for _, want := range []string{"frame 29: objects 4; #0 at 29,2 area 113 age 30; #1 ", "frame 30: objects 3; #1 ", "frame 40: objects 3; #4 at 40,2 area 113 age 1; #2 ", "frame 9999: "} {
		if !strings.Contains(long.Stdout, want) {
			t.Errorf("it does not print %q", want)
		}
	}

	summary, err := layout.ReadSummary(result.Files)
	if err != nil {
		t.Fatal(err)
	}
	var pooled int64
	for _, pool := range summary.Pools {
		pooled += pool.Size
	}
	if len(summary.Pools) != 3 || pooled < 2*96*64 || summary.Footprint <= pooled || summary.Unshared < summary.Footprint {
		t.Errorf("the layout is %+v", summary)
	}

	// A traced pool has a lock round each release, which could hide a race.
	p.App.Code.TracePool = false
	_, plain := p.Build(t)
	plain.Make("PROGRAM=program", "CFLAGS=-O0 -fsanitize=thread "+workbench.Strict)
	if got := run(plain, 100); got.Status != 0 || got.Stderr != "" || got.Stdout != short.Stdout {
		t.Errorf("without tracing, status %d:\n%s%s", got.Status, got.Stderr, got.Stdout)
	}
}

// The C6678 has no atomics, so one of its cores counts. The port runs on the stand-in for TI's headers.
func TestRegionsRunsOnOneCoreOfTheC6678(t *testing.T) {
	ti, err := filepath.Abs("../samples/testdata/ti")
	if err != nil {
		t.Fatal(err)
	}
	p := regions(t)
	p.Board, p.App.Code.TracePool = spec.Board{Model: "tms320c6678"}, true
	for _, actor := range p.App.Actors {
		p.App.Mapping = append(p.App.Mapping, spec.Mapping{Actor: actor.Name, Cores: []string{"core3"}})
	}
	// The other cores are free for actors without arrays.
	others := parse(t, `
actors: [{name: ping, outputs: [{name: out, rate: 100}]}, {name: pong, inputs: [{name: in, rate: 100}]}]
fifos: [{from: ping.out, to: pong.in, type: int}]
mapping: [{actor: ping, cores: [core0]}, {actor: pong, cores: [core1]}]`)
	p.App.Actors, p.App.Fifos, p.App.Mapping = append(p.App.Actors, others.Actors...), append(p.App.Fifos, others.Fifos...), append(p.App.Mapping, others.Mapping...)
	_, folder := p.Build(t)
	folder.Put("regions.h", folder.Get("regions.h")+"#define ping(out) (*(out) = 1)\n#define pong(in) ((void)(in))\n")
	folder.Run("sh", "-c", "cc "+workbench.Strict+` -pthread -DINLAY_ITERATIONS=30 -Dmain=core_main -I. -I"$0" *.c "$0/chip.c" -o chip`, ti)
	if got := folder.Run("./chip"); !strings.Contains(got, "frame 29: objects 4; #0 at 29,2 area 113 age 30") || strings.Count(got, "; 0 leaked\n") != 3 {
		t.Errorf("it prints:\n%s", got)
	}
}

func TestPhasesAndSubgraphsCarryArrays(t *testing.T) {
	p := workbench.Project{Board: engine.DefaultBoard(), App: parse(t, `
types: {list: {array: {element: int, max: [4]}}}
code: {tracePool: true}
actors:
- {name: make, args: [phase, out], outputs: [{name: out, rateByPhase: [0, 1, 2]}]}
- {name: tail, subgraph: last}
- {name: show, args: [in, workingMemory], workingMemory: 3, inputs: [{name: in, rate: 1}]}
subgraphs:
- {name: last, inputs: [{name: in, rate: 3}], outputs: [{name: out, rate: 2}], fifos: [{from: in, to: out, type: list}]}
fifos: [{from: make.out, to: tail.in, type: list}, {from: tail.out, to: show.in, type: list, delay: 1}]`)}
	_, folder := p.Build(t)
	folder.Put("actors.c", `#include <stdio.h>
#include <string.h>
#include "inlay_actors.h"
void make(int phase, inlay_array *out) { for (int i = 0; i < phase; i++) inlay_new(&out[i], phase + i); }
void show(inlay_array *in, void *work) { memset(work, 255, 3); printf("%zu ", inlay_count(*in)); }
`)
	folder.Make("PROGRAM=program", sanitized)
	got := run(folder, 2)
	if expect(t, got, 0, "0 leaked"); got.Stdout != "0 2 3 2 " {
		t.Errorf("it prints %q", got.Stdout)
	}
}
