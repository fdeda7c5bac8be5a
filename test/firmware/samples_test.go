//go:build firmware

package firmware

import (
	"strings"
	"testing"

	"sigs.k8s.io/yaml"

	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/test/workbench"
)

func board(t *testing.T, description string) (b spec.Board) {
	t.Helper()
	if err := yaml.UnmarshalStrict([]byte(description), &b); err != nil {
		t.Fatal(err)
	}
	return b
}

func sample(t *testing.T, name string) workbench.Project {
	return workbench.Load(t, "../../config/samples/"+name)
}

// banked cuts private memories out of QEMU's RAM, and calls the rest not coherent.
const banked = `
model: qemu-riscv-virt
memories:
- {name: ram, size: 64Mi, cache: {line: 64, coherent: false}}
- {name: own0, size: 8Mi, reserved: 8Ki, origin: "0x84000000", cores: [core0]}
- {name: own1, size: 8Mi, reserved: 8Ki, origin: "0x85000000", cores: [core1]}
- {name: own2, size: 8Mi, reserved: 8Ki, origin: "0x86000000", cores: [core2]}
- {name: own3, size: 8Mi, origin: "0x87000000", cores: [core3]}
`

func TestSamplesPrintWhatTheyDoOnTheHost(t *testing.T) {
	targets := []struct {
		name, board string
		memory      spec.MemoryOptions
		cores       int
	}{
		{"riscv", "model: qemu-riscv-virt", spec.MemoryOptions{}, 4},
		{"an386", "model: mps2-an386", spec.MemoryOptions{}, 1},
		{"an521", "model: mps2-an521", spec.MemoryOptions{}, 2},
		{"riscv-private", banked, spec.MemoryOptions{Distribution: spec.Private}, 4},
		{"rv32-unmerged", "{model: qemu-riscv-virt, cores: [{name: a, type: rv32}, {name: b, type: rv32}]}", spec.MemoryOptions{Merge: spec.MergeNone}, 2},
		{"an521-cached", "{model: mps2-an521, memories: [{name: ssram1, cache: {line: 32, coherent: false}}, {name: ssram23, cache: {line: 32, coherent: false}}]}",
			spec.MemoryOptions{}, 2},
	}
	for _, name := range []string{"sobel", "fft"} {
		_, host := sample(t, name).Build(t)
		want := host.Make("run", "ITERATIONS=2")
		if strings.Count(want, "\n") != 2 {
			t.Fatalf("on the host, %s prints %q", name, want)
		}
		for _, target := range targets {
			t.Run(name+"/"+target.name, func(t *testing.T) {
				p := sample(t, name)
				p.Board, p.App.Memory = board(t, target.board), target.memory
				// With slack, the scheduler may leave a core idle to save memory.
				p.App.Schedule.SlackPercent = new(int32(0))
				result, folder := p.Build(t)
				if got := result.Plan.Cores.Len(); got != target.cores {
					t.Errorf("%d cores have work, want %d", got, target.cores)
				}
				if got := folder.Make("run", "ITERATIONS=2"); got != want {
					t.Errorf("it prints:\n%swant:\n%s", got, want)
				}
			})
		}
	}
}
