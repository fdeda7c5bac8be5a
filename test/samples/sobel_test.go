// Package samples builds and runs config/samples on the host.
package samples

import (
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/test/standin"
	"github.com/inlay-dsp/inlay/test/workbench"
)

func sobel(t testing.TB, cores int, merge spec.Merge) workbench.Project {
	p := workbench.Load(t, "../../config/samples/sobel")
	p.Board.Cores, p.App.Memory.Merge = p.Board.Cores[:cores], merge
	return p
}

func sliced(t testing.TB, cores int) workbench.Project {
	p, sample := workbench.Load(t, "testdata/sliced"), sobel(t, cores, spec.MergeAll)
	p.Board, p.Sources = sample.Board, append(p.Sources, sample.Sources...)
	return p
}

func made(t testing.TB, p workbench.Project, args ...string) workbench.Folder {
	t.Helper()
	_, folder := p.Build(t)
	folder.Make(args...)
	return folder
}

// byHand makes the sample's actors with a main from testdata.
func byHand(t testing.TB, file string) workbench.Folder {
	t.Helper()
	source, err := os.ReadFile("testdata/" + file)
	if err != nil {
		t.Fatal(err)
	}
	_, folder := sobel(t, 1, spec.MergeAll).Build(t)
	folder.Put(file, string(source))
	folder.Make("CPPFLAGS=-DINLAY_NO_MAIN")
	return folder
}

func TestSobelGivesWhatTheTextbookDoes(t *testing.T) {
	want := byHand(t, "textbook.c").Run("./inlay_program", "2")
	if lines := strings.Split(want, "\n"); len(lines) != 3 || lines[0][len("frame 0"):] == lines[1][len("frame 1"):] {
		t.Fatalf("two frames should differ:\n%s", want)
	}
	cached := sobel(t, 4, spec.MergeAll)
	cached.Board = spec.Board{Model: "tms320c6678", Platform: spec.Posix}
	compilers := standin.Compilers()
	for i, p := range []workbench.Project{sobel(t, 4, spec.MergeAll), sobel(t, 1, spec.MergeNone), sliced(t, 2), cached} {
		if got := made(t, p, "CC="+compilers[i%len(compilers)]).Run("./inlay_program", "--iterations", "2"); got != want {
			t.Errorf("build %d prints:\n%swant:\n%s", i, got, want)
		}
	}
}

func TestSobelTakesOneColourPictureAndOneRow(t *testing.T) {
	result, _ := sobel(t, 4, spec.MergeAll).Build(t)
	if p := result.Plan; p.Footprint() > 3*1280*720+1280 || p.CopiedBytes() != 0 {
		t.Errorf("it takes %d bytes and copies %d", p.Footprint(), p.CopiedBytes())
	}
}

// clock is what a benchmark times. Other work on the machine hardly changes the time on a processor.
type clock bool

const processorTime, wallTime clock = true, false

// compare runs the programs in turn, so that a busy machine slows them alike, and returns the best time of each.
func compare(b *testing.B, clock clock, programs ...workbench.Folder) []float64 {
	const frames, rounds = "100", 15
	times := make([][]time.Duration, len(programs))
	for b.Loop() {
		for range rounds {
			var outputs []string
			for i, program := range programs {
				start := time.Now()
				o := program.Try("./inlay_program", "--iterations", frames)
				taken := time.Since(start)
				if o.Status != 0 {
					b.Fatal(o.Stderr)
				}
				if clock == processorTime {
					taken = o.CPU
				}
				outputs, times[i] = append(outputs, o.Stdout), append(times[i], taken)
			}
			if len(slices.Compact(outputs)) != 1 {
				b.Fatal("the programs print different things")
			}
		}
	}
	best := make([]float64, len(programs))
	for i := range best {
		best[i] = slices.Min(times[i]).Seconds()
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(best[0]*1000/100, "ms/frame")
	return best
}

func BenchmarkSobelOnOneCore(b *testing.B) {
	times := compare(b, processorTime, made(b, sobel(b, 1, spec.MergeAll)), byHand(b, "loop.c"), made(b, sobel(b, 1, spec.MergeNone)))
	b.ReportMetric(times[0]/times[1], "generated/by-hand")
	b.ReportMetric(times[0]/times[2], "merged/unmerged")
}

// This needs two idle processors.
func BenchmarkSlicedSobelOnTwoCores(b *testing.B) {
	times := compare(b, wallTime, made(b, sliced(b, 2)), made(b, sliced(b, 1)), made(b, sliced(b, 4)))
	b.ReportMetric(times[1]/times[0], "speed-up")
	b.ReportMetric(times[1]/times[2], "speed-up-with-4-threads")
}
