package board_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/spec"
)

func resolve(t *testing.T, text string) (*board.Board, diag.List) {
	t.Helper()
	var b spec.Board
	if err := yaml.UnmarshalStrict([]byte(text), &b); err != nil {
		t.Fatal(err)
	}
	return board.Resolve(b)
}

func withMemory(fields string) string {
	return fmt.Sprintf("{cores: [{name: core0}], memories: [{name: ram, %s}]}", fields)
}

func TestEveryModelResolves(t *testing.T) {
	for _, model := range board.Models() {
		if _, problems := board.Resolve(spec.Board{Model: model}); problems != nil {
			t.Errorf("%s: %v", model, problems)
		}
	}
}

func TestSizes(t *testing.T) {
	for text, want := range map[string]int64{"1024": 1024, "512Ki": 512 << 10, "1.5Mi": 3 << 19, "2k": 2000, `"0x100"`: 256, "8Gi": 8 << 30} {
		if b, problems := resolve(t, withMemory("size: "+text)); problems != nil || b.Memories[0].Size != want {
			t.Errorf("%s: got %+v, %v", text, b, problems)
		}
	}
}

func TestAnOverrideKeepsTheRestOfTheModel(t *testing.T) {
	whole, _ := resolve(t, "model: tms320c6678")
	b, problems := resolve(t, "{model: tms320c6678, cores: [{name: core0}, {name: core1}], memories: [{name: ddr, size: 1Gi}]}")
	if problems != nil {
		t.Fatal(problems)
	}
	msmc, ddr := whole.Memories[8], whole.Memories[9]
	msmc.Cores, ddr.Cores, ddr.Size = 3, 3, 1<<30
	if want := []board.Memory{whole.Memories[0], whole.Memories[1], msmc, ddr}; !reflect.DeepEqual(b.Memories, want) {
		t.Errorf("got %+v, want %+v", b.Memories, want)
	}
}

func TestLetterCaseOfCoresMattersOnlyWhereItTellsThemApart(t *testing.T) {
	b := board.Board{Cores: []spec.Core{{Name: "core0"}, {Name: "dsp"}, {Name: "DSP"}}}
	for name, want := range map[string]board.CoreSet{"Core0": 1, "dsp": 2, "DSP": 4, "Dsp": 0} {
		if got, problems := b.CoresNamed([]string{name}, diag.App, diag.Spec); got != want || (problems != nil) != (want == 0) {
			t.Errorf("%s: got %b, %v", name, got, problems)
		}
	}
}

func TestProblems(t *testing.T) {
	for _, c := range [][2]string{
		{"model: tms320c667", `did you mean "tms320c6678"?`},
		{"{}", "spec.cores: the board has no core"},
		{"{}", "spec.memories: the board has no memory"},
		{"{model: mps2-an386, platform: cortexm}", `did you mean "cortex-m"?`},
		{"{model: mps2-an386, cores: [{name: a}, {name: a}]}", `spec.cores[1].name: core "a" is declared twice`},
		{"{model: mps2-an386, cores: [{name: 'a;b'}]}", "not a valid name"},
		{"{model: mps2-an386, cores: [" + strings.Repeat("{name: a},", 65) + "]}", "list at most 64"},
		{"{model: mps2-an386, memories: [{name: ssram23, size: 32Mi}]}", `spec.memories[0].origin: memory "psram"`},
		{"{model: mps2-an386, memories: [{name: psram, size: 4Gi}]}", "ends beyond 0xffffffff"},
		{"{model: mps2-an386, memories: [{name: extra, size: 1Ki}]}", "has no origin"},
		{"{cores: [{name: a}, {name: b}], memories: [{name: m, size: 1, cores: [a]}]}", `core "b" reaches no memory`},
		{withMemory("size: 512m"), "did you mean 512Mi?"},
		{withMemory("size: 64K"), "did you mean 64Ki?"},
		{withMemory("size: 0.5"), "not a whole number"},
		{withMemory("size: 9Ei"), "too large"},
		{withMemory("size: -1"), "not a size"},
		{withMemory("size: 8, reserved: 9"), "reserves 9 of its 8 bytes"},
		{withMemory("size: 8, alignment: 3"), "not a power of two"},
		{withMemory("size: 8, origin: '08000000'"), `did you mean "0x08000000"?`},
		{withMemory("size: 8, cores: [core1]"), `spec.memories[0].cores[0]: unknown core "core1"`},
		{withMemory("size: 8, cache: {coherent: false}"), "needs the size of its lines"},
	} {
		if b, problems := resolve(t, c[0]); b != nil || !strings.Contains(problems.Error(), c[1]) {
			t.Errorf("%s: got %v, want %q", c[0], problems, c[1])
		}
	}
}

func FuzzResolve(f *testing.F) {
	f.Add("512Ki", "1e3", "0x80000000")
	f.Add("1Ei", "64K", "18446744073709551615")
	f.Fuzz(func(t *testing.T, size, reserved, origin string) {
		b, problems := board.Resolve(spec.Board{
			Cores:    []spec.Core{{Name: "core0"}},
			Memories: []spec.Memory{{Name: "ram", Size: spec.Size(size), Reserved: spec.Size(reserved), Origin: spec.Address(origin)}},
		})
		if problems != nil {
			return
		}
		if m := b.Memories[0]; m.Size <= 0 || m.Size > board.MaxSize || m.Capacity() < 0 || m.Origin+uint64(m.Size-1) < m.Origin {
			t.Errorf("accepted %+v", m)
		}
	})
}
