package arrays

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"sigs.k8s.io/yaml"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/artifact"
	"github.com/inlay-dsp/inlay/manifest"
	"github.com/inlay-dsp/inlay/test/standin"
	"github.com/inlay-dsp/inlay/test/workbench"
)

var (
	programs = flag.Int("programs", 323, "how many random programs to compile and run")
	plans    = flag.Int("plans", 400, "how many more to plan and verify")
)

func describe(t *testing.T, p workbench.Project) {
	t.Cleanup(func() {
		if t.Failed() {
			text, _ := yaml.Marshal(p)
			t.Logf("%s", text)
		}
	})
}

func TestRandomProgramsPassTheVerifier(t *testing.T) {
	for seed := *programs; seed < *programs+*plans; seed++ {
		p := newProgram(seed)
		if _, err := engine.Plan(t.Context(), p.app(), p.board(), engine.Options{}); err != nil {
			t.Errorf("program %d: %v", seed, err)
		}
	}
}

// A workshop compiles programs, and keeps the objects of the files that several have in common.
type workshop struct {
	dir     string
	objects sync.Map
}

// settings are all that the runtime takes from the generated headers.
var settings = map[string]*regexp.Regexp{
	"actors.c":           regexp.MustCompile(`^$`),
	"inlay_array.c":      regexp.MustCompile(`#define INLAY_TRACE_POOL .*`),
	"inlay_pool.c":       regexp.MustCompile(`#define INLAY_(TRACE_POOL|PERIOD|POOLS_SHARED|POOL_KEEPER) .*`),
	"inlay_simulation.c": regexp.MustCompile(`#define INLAY_(CORES|BANKS) .*`),
}

func (w *workshop) compile(folder workbench.Folder, files []artifact.File, own string, command []string) {
	headers := folder.Get("inlay.h") + folder.Get("inlay_pools.h") + folder.Get("inlay_memory.h")
	// One unit for the rest spares the compiler a start, and a look at the system's headers, for each file.
	unit, link := "#define _GNU_SOURCE\n", []string{"all.c", "-o", "program"}
	for _, f := range files {
		if depends, shared := settings[f.Name]; shared {
			key := fmt.Sprint(command, f.Name, depends.FindAllString(headers, -1))
			object := filepath.Join(w.dir, fmt.Sprintf("%x.o", sha256.Sum256([]byte(key))))
			once, _ := w.objects.LoadOrStore(key, new(sync.Once))
			once.(*sync.Once).Do(func() { folder.Run(command[0], append(slices.Clone(command[1:]), "-c", f.Name, "-o", object)...) })
			link = append(link, object)
		} else if strings.HasSuffix(f.Name, ".c") {
			unit += fmt.Sprintf("#include %q\n", f.Name)
		}
	}
	folder.Put("all.c", unit+own)
	folder.Run(command[0], slices.Concat(command[1:], link)...)
}

// run passes over the sanitizer's own leak check, which needs ptrace, and knows nothing of pools.
func run(folder workbench.Folder, iterations int, environment ...string) workbench.Outcome {
	return folder.Try("env", append(environment, "ASAN_OPTIONS=detect_leaks=0", "TSAN_OPTIONS=halt_on_error=1:atexit_sleep_ms=0",
		"./program", "--iterations", strconv.Itoa(iterations))...)
}

func TestRandomProgramsMatchTheModelAndLeakNothing(t *testing.T) {
	sources, problems := manifest.ReadSources("testdata/random")
	if len(problems) > 0 {
		t.Fatal(problems)
	}
	w := &workshop{dir: t.TempDir()}
	// A traced pool has a lock round each release, which could hide a race. So some more programs run without.
	for seed := range *programs + *programs/16 {
		t.Run(strconv.Itoa(seed), func(t *testing.T) {
			t.Parallel()
			p := newProgram(seed)
			project := workbench.Project{App: p.app(), Board: p.board()}
			traced := seed < *programs
			project.App.Code.TracePool = traced
			describe(t, project)
			project.Sources = sources
			result, folder := project.Build(t)

			sanitizer := standin.Address
			if result.Plan.Cores.Len() > 1 && (seed%2 == 0 || !traced) {
				sanitizer = standin.Thread
			}
			command := append([]string{pick(p.Rand, standin.Compilers()...), "-fsanitize=" + string(sanitizer), "-fno-sanitize-recover=all", "-pthread"},
				strings.Fields(workbench.Strict)...)
			w.compile(folder, slices.Concat(result.Files, sources), p.actorsInC(), command)
			for _, iterations := range []int{p.IntN(4), 20 + p.IntN(12)} {
				got := run(folder, iterations)
				if want := p.expected(iterations); got.Status != 0 || got.Stdout != want {
					t.Fatalf("after %d iterations, status %d:\n%s%swant:\n%s", iterations, got.Status, got.Stderr, got.Stdout, want)
				}
				if pools := len(result.Plan.Pools()); traced && strings.Count(got.Stderr, "; 0 leaked\n") != pools {
					t.Fatalf("%d pools report:\n%s", pools, got.Stderr)
				}
			}
		})
	}
}
