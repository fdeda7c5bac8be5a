//go:build unix

package pack

import (
	"fmt"
	"syscall"
	"testing"
	"time"
)

// BenchmarkScale shows the cost per piece, which should hardly grow with the number of pieces.
func BenchmarkScale(b *testing.B) {
	shapes := []struct {
		name string
		make func(pieces, lanes int) *Problem
	}{
		{"wide", func(pieces, lanes int) *Problem { return wideProblem(pieces, lanes, false) }},
		{"stairs", func(pieces, lanes int) *Problem { return wideProblem(pieces, lanes, true) }},
		{"long", longProblem},
	}
	for effort, name := range []string{Quick: "quick", Normal: "normal"} {
		for _, s := range shapes {
			for _, lanes := range []int{1, 8} {
				for _, pieces := range []int{1e4, 1e5, 1e6} {
					b.Run(fmt.Sprintf("%s/%s/lanes=%d/pieces=%d", name, s.name, lanes, pieces), func(b *testing.B) {
						measure(b, s.make(pieces, lanes), Options{Effort: Effort(effort)})
					})
				}
			}
		}
	}
}

func measure(b *testing.B, p *Problem, o Options) {
	b.ReportAllocs()
	var s Solution
	began := cpuTime(b)
	for b.Loop() {
		s = solve(b, p, o)
	}
	b.ReportMetric((cpuTime(b)-began).Seconds()*1e3/float64(b.N), "cpu-ms/op")
	b.ReportMetric(100*float64(s.Size-s.LowerBound)/float64(s.LowerBound), "%over")
}

func cpuTime(t testing.TB) time.Duration {
	var use syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &use); err != nil {
		t.Fatal(err)
	}
	return time.Duration(use.Utime.Nano() + use.Stime.Nano())
}
