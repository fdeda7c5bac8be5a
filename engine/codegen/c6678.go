package codegen

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/inlay-dsp/inlay/engine/diag"
)

// Each core has its L2 at the local address. All cores have that of core n at the global address plus n strides.
const (
	localL2, globalL2, strideL2 = 0x0080_0000, 0x1080_0000, 0x0100_0000
	sizeL2                      = 512 << 10
	c6678Cores                  = 8
	c6678Line                   = 64
)

// tiFlag matches the flags that TI's compiler takes.
var tiFlag = regexp.MustCompile(`^(-[DU].*|-O[0-3]|-g|-mv6600|--opt_.*)$`)

func (t *target) c6678() (problems diag.List) {
	if len(t.Cores) > c6678Cores {
		problems.Add(diag.Board, diag.Spec.Field("cores"), fmt.Sprintf("the board has %d cores, and the chip has %d", len(t.Cores), c6678Cores), "list fewer")
		return problems
	}
	// The flags must not be in the reserved part of an L2, where the globals are, even if only one core works.
	homes, problems := t.divide(func(b *bank) bool { _, ok := offsetInL2(b.Origin); return !ok && b.Cores.Covers(t.Working) })
	if len(problems) > 0 {
		return problems
	}
	problems = t.refuseAliases(t.Banks, "and all the cores load one image")
	t.runtime = append(t.runtime, "runtime/polling")
	t.Script = "inlay.cmd"
	t.rendered["inlay_memory.c"], t.rendered[t.Script] = "c6678.c.tmpl", "inlay.cmd.tmpl"

	t.Data = &region{"reserved_local", localL2, sizeL2}
	for _, b := range t.Banks {
		b.Section = ".inlay_memory_" + b.ID
		if offset, ok := offsetInL2(b.Start); ok && b.Reserved == 0 && offset == 0 {
			problems.Add(diag.Board, b.path.Field("reserved"), fmt.Sprintf("memory %q leaves its core no L2 for globals and stack", b.Name), "set `reserved`, such as 128Ki")
		} else if ok {
			t.Data.Length = min(t.Data.Length, offset)
		}
	}
	problems = append(problems, t.placeFlags(homes)...)

	t.Tools = tools{
		Program: "inlay_program.out", Compiler: "cl6x",
		Flags:     `-mv6600 --abi=eabi --c11 -O2 --mem_model:data=far -I"$(CGT)/include" -I"$(PDK)/packages"`,
		Link:      `-z --rom_model -i"$(CGT)/lib" "$(INLAY_DIR)/inlay.cmd"`,
		Libs:      "-llibc.a",
		Variables: []string{"# Where TI's code generation tools and platform development kit are.", "CGT = /opt/ti/cgt", "PDK = /opt/ti/pdk"},
	}
	t.keepFlags(tiFlag.MatchString)
	// The mathematics is in the C library.
	t.Code.Libs = slices.DeleteFunc(slices.Clone(t.Code.Libs), func(name string) bool { return name == "m" })
	return problems
}

func offsetInL2(address uint64) (offset uint64, ok bool) {
	if offset := address - localL2; offset < sizeL2 {
		return offset, true
	}
	offset = (address - globalL2) % strideL2
	return offset, address-globalL2 < c6678Cores*strideL2 && offset < sizeL2
}

// placeFlags gives the flags the start of the fastest shared reserved part, and code the largest, in case L2 is too small.
func (t *target) placeFlags(homes []*bank) (problems diag.List) {
	line := uint64(max(t.LongestLine, c6678Line))
	home := homes[0].Program
	t.Flags = &region{"inlay_flags", home.Origin + -home.Origin%line, uint64(len(t.Cores)+2) * line}
	if t.Flags.end() > home.end() {
		problems.Add(diag.Board, homes[0].path.Field("reserved"), fmt.Sprintf("memory %q has no room for the flags that the cores signal with", homes[0].Name),
			fmt.Sprintf("set `reserved` to %d or more", t.Flags.end()-home.Origin))
		return problems
	}
	home.Origin, home.Length = t.Flags.end(), home.end()-t.Flags.end()
	for _, b := range homes {
		if b.Program.Length > 0 && (t.Text == nil || b.Program.Length > t.Text.Length) {
			t.Text = b.Program
		}
	}
	return nil
}
