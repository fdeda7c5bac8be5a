//go:build firmware

package arrays

import (
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine/spec"
)

func TestRegionsRunsUnderQEMU(t *testing.T) {
	_, host := regions(t).Build(t)
	frames := strings.SplitAfter(host.Make("run", "ITERATIONS=10000"), "\n")
	for _, c := range []struct {
		name, board       string
		cores, iterations int
	}{
		{"riscv", "model: qemu-riscv-virt", 4, 100},
		{"rv32", "{model: qemu-riscv-virt, cores: [{name: a, type: rv32}, {name: b, type: rv32}]}", 2, 100},
		{"an521", "model: mps2-an521", 2, 100},
		{"an386", "model: mps2-an386", 1, 10_000},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := regions(t)
			p.Board, p.App.Code.TracePool = decode[spec.Board](t, c.board), true
			result, folder := p.Build(t)
			if got := result.Plan.Arrays.Cores.Len(); got != c.cores {
				t.Errorf("%d cores count, want %d", got, c.cores)
			}
			report, same := strings.CutPrefix(folder.Make("run", "ITERATIONS="+string(number(c.iterations))), strings.Join(frames[:c.iterations], ""))
			if !same || strings.Count(report, "; 0 leaked\n") != 3 || !strings.Contains(report, "pool of frame: at most 2 arrays in 2 slots") {
				t.Errorf("it prints:\n%.2000s", report)
			}
		})
	}
}
