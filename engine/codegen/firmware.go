package codegen

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/diag"
)

// image says where the parts of a bare-metal program go.
type image struct {
	// Script is the name of the linker's file.
	Script, Entry string
	Regions       []*region
	// Text takes code and constants, and Data the globals. Flags is set if the cores do not share their globals.
	Text, Data, Flags *region
	DataAlign         int64
	// Stacks line up with the cores. SharedStacks counts those in Data.
	Stacks       []stack
	SharedStacks int
	// Far is true if code reaches the buffers only through pointers.
	Far bool
}

// stack is a region of a core's own, or else the nth share of what the globals leave, counting from 1.
type stack struct {
	Region *region
	Share  int
}

// stackAlign suits the calling conventions of both RISC-V and Arm.
const stackAlign = 16

// firmware completes a target that boots by itself and is linked by GNU ld.
func (t *target) firmware(entry string) diag.List {
	// Core 0 boots even if it has no work.
	running := t.Working | board.Only(0)
	homes, problems := t.divide(func(b *bank) bool { return b.Cores.Covers(running) })
	if len(problems) > 0 {
		return problems
	}
	t.runtime = append(t.runtime, "runtime/firmware", "runtime/polling")
	t.Script, t.Entry, t.Boots = "inlay.ld", entry, true
	t.rendered["inlay_memory.c"], t.rendered[t.Script] = "firmware.c.tmpl", "inlay.ld.tmpl"
	t.Text, t.Data = codeAndData(homes)
	t.DataAlign = max(t.LongestLine, stackAlign)
	t.placeStacks(running)
	t.Tools = tools{
		Program: "inlay_program.elf", Flags: "$(ARCH) " + gnuFlags + " -ffreestanding -ffunction-sections -fdata-sections",
		Link: `-nostdlib -T "$(INLAY_DIR)/inlay.ld" -Wl,--gc-sections`, Libs: "-lgcc",
	}
	if len(t.Code.Libs) > 0 {
		// Libraries take the C library for granted: that of mathematics, for errno.
		t.Tools.Libs = "-lc -lgcc"
	}
	t.keepFlags(func(flag string) bool { return gnuFlag(flag) && flag != "-pthread" })
	for _, b := range t.memories {
		// Only such a name keeps the bytes out of the object file, and the dot keeps it apart from those of -fdata-sections.
		b.Section = ".bss.inlay." + b.ID
		t.Regions = append(t.Regions, slices.DeleteFunc([]*region{b.Program, b.Buffers}, func(r *region) bool { return r == nil })...)
	}
	if slices.ContainsFunc(t.Banks, func(b *bank) bool { return t.alias(b) != nil }) {
		t.Tools.Link += " -Wl,--no-check-sections"
	}
	return t.refuseAliases(t.transferred(), "so a transfer cannot tell them apart")
}

// codeAndData takes a memory that is all reserved for flash, as long as another can hold the globals.
func codeAndData(homes []*bank) (code, data *region) {
	flash := slices.IndexFunc(homes, func(b *bank) bool { return b.Capacity() == 0 })
	if flash < 0 || len(homes) == 1 {
		// A chip boots from its lowest memory more often than from its fastest.
		return slices.MinFunc(homes, func(a, b *bank) int { return cmp.Compare(a.Origin, b.Origin) }).Program, homes[0].Program
	}
	if flash == 0 {
		return homes[0].Program, homes[1].Program
	}
	return homes[flash].Program, homes[0].Program
}

func (t *target) placeStacks(running board.CoreSet) {
	t.Stacks = make([]stack, len(t.Cores))
	for core := range running.All {
		own := slices.IndexFunc(t.memories, func(b *bank) bool {
			return b.Cores == board.Only(core) && b.Program != nil && b.Program != t.Text && b.Program != t.Data && b.Capacity() > 0
		})
		if own >= 0 && len(t.Cores) > 1 {
			t.Stacks[core].Region = t.memories[own].Program
		} else {
			t.SharedStacks++
			t.Stacks[core].Share = t.SharedStacks
		}
	}
	t.SharedStacks = max(t.SharedStacks, 1)
}

func (t *target) riscv() diag.List {
	if problems := t.firmware("inlay_reset"); len(problems) > 0 {
		return problems
	}
	const dram, reach, mebibyte = 0x8000_0000, 1 << 31, 1 << 20
	top := uint64(dram + 128*mebibyte)
	for _, r := range t.Regions {
		top = max(top, r.end())
	}
	for _, b := range t.Banks {
		t.Far = t.Far || max(b.Start+uint64(b.Used), t.Text.end())-min(b.Start, t.Text.Origin) >= reach-mebibyte
	}

	arch, bits := "-march=rv64imafdc -mabi=lp64d", 64
	if strings.HasPrefix(t.board.Cores[0].Type, "rv32") {
		arch, bits = "-march=rv32imac -misa-spec=2.2 -mabi=ilp32", 32
	}
	t.Tools.Compiler = "riscv64-unknown-elf-gcc"
	t.Tools.Variables = []string{"ARCH = " + arch + " -mcmodel=medany", fmt.Sprintf("QEMU = qemu-system-riscv%d", bits)}
	t.Tools.Run = fmt.Sprintf(`$(QEMU) -M virt -smp %d -m %dM -bios none -nographic -kernel "$(PROGRAM)"`, len(t.Cores), (top-dram+mebibyte-1)/mebibyte)
	if t.board.Model == "qemu-riscv-virt" {
		// QEMU has no caches, and before version 8 no instructions for them.
		t.Tools.Flags += " -DINLAY_ZICBOM=0"
	}
	return nil
}

var cortexType = regexp.MustCompile(`^cortex-m(0|0plus|1|3|4|7|23|33|35p|55|85)$`)

// mps2 holds what the board's description does not say of each model.
var mps2 = map[string]struct{ arch, uart string }{
	"mps2-an386": {"-mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16", "0x40004000"},
	// Only its second core has the floating-point and DSP extensions.
	"mps2-an521": {"-mcpu=cortex-m33+nodsp -mfloat-abi=soft", "0x50200000"},
}

func (t *target) cortexM() diag.List {
	if problems := t.firmware("inlay_reset_0"); len(problems) > 0 {
		return problems
	}
	// What the smallest core runs, all do.
	arch := "-mcpu=" + cmp.Or(cortexType.FindString(t.board.Cores[0].Type), "cortex-m0")
	if model, ok := mps2[t.board.Model]; ok {
		arch = model.arch
		t.Tools.Flags += " -DINLAY_UART=" + model.uart
		t.Tools.Variables = []string{"QEMU = qemu-system-arm"}
		t.Tools.Run = `$(QEMU) -M ` + t.board.Model + ` -nographic -semihosting -kernel "$(PROGRAM)"`
	}
	t.Tools.Compiler = "arm-none-eabi-gcc"
	t.Tools.Variables = append(t.Tools.Variables, "ARCH = -mthumb "+arch)
	return nil
}
