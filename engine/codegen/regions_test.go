package codegen_test

import (
	"strings"
	"testing"

	"sigs.k8s.io/yaml"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/internal/plantest"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// onBoard returns a plan for all the cores that has 256 bytes, aligned to 8, in each memory that has room for them.
func onBoard(t *testing.T, description string) *plan.Plan {
	t.Helper()
	var own spec.Board
	if err := yaml.UnmarshalStrict([]byte("{cores: [{name: a}, {name: b}], "+description+"}"), &own); err != nil {
		t.Fatal(err)
	}
	b, problems := board.Resolve(own)
	if len(problems) > 0 {
		t.Fatal(problems)
	}
	p := plantest.New().Plan
	p.Board, p.Cores, p.Iterations, p.Memories = b, b.AllCores(), []plan.Iteration{{nil, nil}}, make([]plan.Usage, len(b.Memories))
	for i, m := range b.Memories {
		if m.Capacity() >= 256 {
			p.Memories[i] = plan.Usage{Used: 256, Align: 8}
		}
	}
	return p
}

func TestWhereTheLinkerPutsThings(t *testing.T) {
	for description, wants := range map[string][]string{
		`platform: riscv, memories: [{name: ram, size: 4096, reserved: 1025, origin: "0x8000"}]`: {
			"reserved_ram : ORIGIN = 0x8000, LENGTH = 0x401", ".inlay_memory_ram 0x8408 "},
		// There is no room to align upwards.
		`platform: riscv, memories: [{name: ram, size: 1281, reserved: 1025, origin: "0x8000"}]`: {
			"reserved_ram : ORIGIN = 0x8000, LENGTH = 0x400", ".inlay_memory_ram 0x8400 "},
		// Nothing is reserved, so the program gets the rest.
		`platform: riscv, memories: [{name: ram, size: 4096, origin: "0x8000"}]`: {
			"reserved_ram : ORIGIN = 0x8000, LENGTH = 0xf00", ".inlay_memory_ram 0x8f00 "},
		`platform: cortex-m, memories: [{name: itcm, size: 4096, origin: "0x0"}, {name: ram, size: 8192, reserved: 4096, origin: "0x20000000"},
		  {name: flash, size: 1Mi, reserved: 1Mi, origin: "0x30000000"}, {name: tcm, size: 8192, reserved: 2048, origin: "0x10000", cores: [b]}]`: {
			".inlay_memory_itcm 0x8 ", "> reserved_ram AT > reserved_flash", "inlay_stack_1 = (ORIGIN(reserved_tcm)"},
		`model: tms320c6678, memories: [{name: l2-0, cores: [a], reserved: 64Ki}, {name: l2-1, cores: [b]}]`: {
			"buffers_l2_1 : origin = 0x11820000, length = 0x60000", "reserved_local : origin = 0x800000, length = 0x10000",
			"inlay_flags : origin = 0xc000000, length = 0x100", ".text > reserved_local | reserved_ddr"},
	} {
		var script string
		for _, f := range generate(t, onBoard(t, description), spec.Code{}) {
			if f.Name == "inlay.ld" || f.Name == "inlay.cmd" {
				script = string(f.Data)
			}
		}
		for _, want := range wants {
			if !strings.Contains(script, want) {
				t.Errorf("%s: no %q in\n%s", description, want, script)
			}
		}
	}
}

func TestBoardsThatCannotHoldAProgram(t *testing.T) {
	const shared = `{name: ram, size: 4096, reserved: 4096, origin: "0x80000000"}`
	for description, want := range map[string]string{
		`platform: riscv, memories: [{name: ram, size: 256, origin: "0x8000"}]`:                                                       "no room for the program",
		`platform: riscv, memories: [{name: l, size: 256, origin: "0x0"}, ` + shared + `]`:                                            "and not 0",
		`platform: riscv, memories: [{name: l, size: 256, origin: "0x1001"}, ` + shared + `]`:                                         "multiple of 8",
		`platform: riscv, memories: [{name: l, size: 999, origin: "0x8", cores: [a]}, {name: m, size: 9, origin: "0x8", cores: [b]}]`: "no memory is reached by all",
		`platform: c6678, memories: [{name: ram, size: 4096}]`:                                                                        "has no origin",
		`platform: c6678, memories: [{name: ram, size: 4096, reserved: 64, origin: "0x80000000"}]`:                                    "no room for the flags",
		`platform: c6678, memories: [{name: l, size: 512Ki, origin: "0x11800000", cores: [b]}, ` + shared + `]`:                       "no L2 for globals",
	} {
		if got := refusal(t, onBoard(t, description)); !strings.Contains(got.Cause, want) {
			t.Errorf("%s: %v", description, got)
		}
	}
}

func TestATransferNeedsAnAddressThatMeansOneMemory(t *testing.T) {
	p := onBoard(t, `platform: riscv, memories: [{name: l, size: 999, origin: "0x8", cores: [a]}, {name: m, size: 999, origin: "0x8", cores: [b]},
		{name: ram, size: 8192, reserved: 4096, origin: "0x8000"}]`)
	generate(t, p, spec.Code{})
	p.Iterations[0][0] = []plan.Step{{Op: plan.Transfer, From: plantest.At(0), To: plan.Region{Memory: 2, Size: 1}}}
	if got := refusal(t, p); !strings.Contains(got.Cause, `"l" and "m" have the same addresses`) {
		t.Error(got)
	}
}
