package layouts

import (
	"fmt"
	"testing"
	"time"

	"github.com/inlay-dsp/inlay/engine/plan"
)

// Each of n firings reads what n firings wrote, as in a product of matrices.
const allToAll = `
parameters: {count: %d}
actors:
- {name: s, outputs: [{name: o, rate: 8*count}]}
- {name: p, inputs: [{name: i, rate: 8}], outputs: [{name: o, rate: 8}]}
- {name: fan, kind: Broadcast, inputs: [{name: i, rate: 8*count}], outputs: [{name: o, rate: 8*count*count}]}
- {name: q, inputs: [{name: i, rate: 8*count, access: %s}], outputs: [{name: o, rate: 8}]}
- {name: k, inputs: [{name: i, rate: 8*count}], workingMemory: 8*count}
fifos:
- {from: s.o, to: p.i, type: char}
- {from: p.o, to: fan.i, type: char}
- {from: fan.o, to: q.i, type: char}
- {from: q.o, to: k.i, type: char}`

var (
	cached  = cores(2, "{name: ddr, size: 16Mi, cache: {line: 8, coherent: false}}")
	private = cores(2, "{name: l0, size: 16Mi, cores: [c0]}", "{name: l1, size: 16Mi, cores: [c1]}")
)

func TestManyReadersOfManyWritersShareOneBuffer(t *testing.T) {
	for _, reuse := range []string{"AnySchedule", "Schedule", "Timed"} {
		for _, board := range []string{cores(3), cached} {
			takes(t, lay(t, board, fmt.Sprintf(allToAll+"\nmemory: {reuse: %s}", 40, "ReadOnly", reuse)), 2*8*40, 0)
		}
	}
}

func TestScrapsAreTransferredOnceForAllTheirCopies(t *testing.T) {
	const n = 40
	if got := count(lay(t, private, fmt.Sprintf(allToAll, n, "ReadWrite")), plan.Transfer); got > 4*n {
		t.Errorf("%d transfers for %d readers", got, n)
	}
}

// BenchmarkAllToAll reports how much longer ten times the firings take.
func BenchmarkAllToAll(b *testing.B) {
	for _, c := range []struct{ name, board string }{{"shared", cores(4)}, {"cached", cached}, {"private", private}} {
		b.Run(c.name, func(b *testing.B) {
			var took [2]time.Duration
			for b.Loop() {
				for i, n := range []int{2000, 20000} {
					start := time.Now()
					lay(b, c.board, fmt.Sprintf(allToAll, n, "ReadOnly"))
					took[i] += time.Since(start)
				}
			}
			b.ReportMetric(float64(took[1])/float64(took[0]), "growth")
		})
	}
}
