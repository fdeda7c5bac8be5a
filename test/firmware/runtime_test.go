//go:build firmware

package firmware

import (
	"fmt"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/test/workbench"
)

var models = []string{"qemu-riscv-virt", "mps2-an386", "mps2-an521"}

// relay builds testdata/relay, with mix and watch on the given cores if there are any.
func relay(t *testing.T, description string, cores ...string) workbench.Folder {
	t.Helper()
	p := workbench.Load(t, "testdata/relay")
	if description != "" {
		p.Board = board(t, description)
	}
	for i, core := range cores {
		p.App.Mapping = append(p.App.Mapping, spec.Mapping{Actor: p.App.Actors[i].Name, Cores: []string{core}})
	}
	_, folder := p.Build(t)
	return folder
}

func TestBoardsOfEveryShapeBootAndStop(t *testing.T) {
	want := relay(t, "").Make("run")
	for name, c := range map[string]struct {
		board string
		cores []string
	}{
		"hart 0 idle":      {"model: qemu-riscv-virt", []string{"core3", "core1"}},
		"only core 1":      {"model: mps2-an521", []string{"core1", "core1"}},
		"two Cortex-M":     {"model: mps2-an521", []string{"core0", "core1"}},
		"nothing reserved": {`{platform: riscv, cores: [{name: a}, {name: b}], memories: [{name: ram, size: 64Ki, origin: "0x80000000"}]}`, []string{"a", "b"}},
		"flash":            {"{model: mps2-an386, memories: [{name: ssram1, reserved: 4Mi}, {name: ssram23, reserved: 4Ki}]}", nil},
		"far buffers": {`{platform: riscv, cores: [{name: a}], memories: [{name: far, size: 1Mi, origin: "0x100100000"},
			{name: ram, size: 1Mi, reserved: 1Mi, origin: "0x80000000"}]}`, nil},
	} {
		t.Run(name, func(t *testing.T) {
			if got := relay(t, c.board, c.cores...).Make("run"); got != want {
				t.Errorf("it prints %q, want %q", got, want)
			}
		})
	}
}

func TestAChipThatIsNoModelPrintsThroughTheDebugger(t *testing.T) {
	folder := relay(t, `{platform: cortex-m, cores: [{name: a}], memories: [{name: flash, size: 64Ki, reserved: 64Ki, origin: "0x0"},
		{name: ram, size: 8Ki, reserved: 4Ki, origin: "0x20000000"}]}`)
	folder.Make()
	// The micro:bit has a Cortex-M0, which is what a core of no known type gets code for.
	o := folder.Try("qemu-system-arm", "-M", "microbit", "-nographic", "-semihosting", "-kernel", "inlay_program.elf")
	if want := relay(t, "").Make("run"); o.Status != 0 || o.Stdout+o.Stderr != want {
		t.Errorf("got %+v, want %q", o, want)
	}
}

func TestFailuresEndTheRun(t *testing.T) {
	for _, model := range models {
		folder := relay(t, "model: "+model)
		for end, want := range map[string]string{"inlay_exit(9)": "Error 9", "__builtin_trap()": "Error 70"} {
			o := folder.Try("make", "-s", "run", fmt.Sprintf("CPPFLAGS='-DAT_THE_END=%s'", end))
			if !strings.Contains(o.Stderr, want) || strings.Contains(o.Stdout, "inlay: exception 3 at 0x") != (want == "Error 70") {
				t.Errorf("%s, %s: %+v", model, end, o)
			}
		}
	}
}

func TestBuffersAreWhereTheBoardSays(t *testing.T) {
	folder := relay(t, "model: qemu-riscv-virt")
	folder.Make()
	if symbols := folder.Run("riscv64-unknown-elf-nm", "inlay_program.elf"); !strings.Contains(symbols, "0000000081000000 B inlay_memory_ram\n") {
		t.Error(symbols)
	}
}

func TestAnOverflowFailsTheLink(t *testing.T) {
	for _, model := range models {
		folder := relay(t, "model: "+model)
		fails := func(flags, want string) {
			t.Helper()
			if o := folder.Try("make", "-s", flags); o.Status == 0 || !strings.Contains(o.Stderr, want) {
				t.Errorf("%s: want %q, got %+v", model, want, o)
			}
		}
		fails("CPPFLAGS=-DBALLAST=17000000", "overflowed by")
		fails("LDFLAGS=-Wl,--defsym=inlay_least_stack=17000000", "no room is left for the stacks")
		folder.Put("more.c", `__attribute__((section(".bss.inlay.ram"))) char a[1 << 27]; __attribute__((section(".bss.inlay.ssram1"))) char b[1 << 22];`)
		fails("CFLAGS=", "region `buffers_")
	}
}

func TestCacheInstructionsAreThoseOfZicbom(t *testing.T) {
	folder := relay(t, `{platform: riscv, cores: [{name: a}, {name: b}],
		memories: [{name: ram, size: 1Mi, reserved: 64Ki, origin: "0x80000000", cache: {line: 64, coherent: false}}]}`, "a", "b")
	folder.Make("ARCH=-march=rv64imafdc_zicbom -mabi=lp64d -mcmodel=medany", "LDFLAGS=-Wl,--no-warn-mismatch")
	code := folder.Run("riscv64-unknown-elf-objdump", "-d", "inlay_program.elf")
	if !strings.Contains(code, "cbo.clean") || !strings.Contains(code, "cbo.flush") {
		t.Error("the program lacks cbo.clean or cbo.flush")
	}
}
