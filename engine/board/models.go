package board

import (
	"fmt"
	"maps"
	"slices"

	"github.com/inlay-dsp/inlay/engine/spec"
)

var models = map[string]func() spec.Board{
	"tms320c6678":     tms320c6678,
	"qemu-riscv-virt": qemuRISCVVirt,
	"mps2-an386":      mps2AN386,
	"mps2-an521":      mps2AN521,
}

// Models returns the names of the built-in boards, sorted.
func Models() []string { return slices.Sorted(maps.Keys(models)) }

func numberedCores(n int, coreType string) []spec.Core {
	cores := make([]spec.Core, n)
	for i := range cores {
		cores[i] = spec.Core{Name: fmt.Sprintf("core%d", i), Type: coreType}
	}
	return cores
}

func tms320c6678() spec.Board {
	b := spec.Board{Platform: spec.C6678, Cores: numberedCores(8, "c66x")}
	for i, core := range b.Cores {
		b.Memories = append(b.Memories, spec.Memory{
			Name: fmt.Sprintf("l2-%d", i), Size: "512Ki", Reserved: "128Ki", Cores: []string{core.Name},
			// The global alias: at its local address, every core's L2 is at 0x00800000.
			Origin: spec.Address(fmt.Sprintf("0x1%d800000", i)),
		})
	}
	b.Memories = append(b.Memories,
		spec.Memory{Name: "msmc", Size: "4Mi", Reserved: "64Ki", Origin: "0x0c000000", Cache: &spec.Cache{Line: 64, Coherent: new(false)}},
		spec.Memory{Name: "ddr", Size: "512Mi", Reserved: "16Mi", Origin: "0x80000000", Cache: &spec.Cache{Line: 64, Coherent: new(false)}},
	)
	return b
}

func qemuRISCVVirt() spec.Board {
	return spec.Board{
		Platform: spec.RISCV,
		Cores:    numberedCores(4, "rv64"),
		Memories: []spec.Memory{{Name: "ram", Size: "128Mi", Reserved: "16Mi", Origin: "0x80000000"}},
	}
}

func mps2AN386() spec.Board {
	return spec.Board{
		Platform: spec.CortexM,
		Cores:    numberedCores(1, "cortex-m4"),
		Memories: []spec.Memory{
			{Name: "ssram1", Size: "4Mi", Reserved: "2Mi", Origin: "0x00000000"},
			{Name: "ssram23", Size: "4Mi", Origin: "0x20000000"},
			{Name: "psram", Size: "16Mi", Origin: "0x21000000"},
		},
	}
}

func mps2AN521() spec.Board {
	return spec.Board{
		Platform: spec.CortexM,
		Cores:    numberedCores(2, "cortex-m33"),
		Memories: []spec.Memory{
			{Name: "ssram1", Size: "4Mi", Reserved: "2Mi", Origin: "0x10000000"},
			{Name: "ssram23", Size: "4Mi", Origin: "0x38000000"},
			{Name: "psram", Size: "16Mi", Origin: "0x80000000"},
		},
	}
}
