package codegen

import (
	"bytes"
	"cmp"
	"embed"
	"fmt"
	"io/fs"
	"path"
	"text/template"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/loop"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

//go:embed runtime templates
var embedded embed.FS

var templates = template.Must(template.New("").Funcs(template.FuncMap{
	"hex": func(n any) string { return fmt.Sprintf("%#x", n) }, // Templates have no generic functions.
	"bit": bit,
}).ParseFS(embedded, "templates/*"))

// target is what the templates know. All its text is safe to print.
type target struct {
	Code    spec.Code
	Cores   []core
	Working board.CoreSet
	Period  int
	// Roles are bound to their buffers at run time.
	Roles []loop.Role
	// Banks are the memories that hold buffers.
	Banks                     []*bank
	ShortestLine, LongestLine int64
	Tools                     tools

	// Simulated and Mapped are for posix. Mapped memories are not arrays, but come from the system at the start.
	Simulated, Mapped bool

	// Boots is true if the artifact has its own start-up code.
	Boots bool
	image

	plan  *plan.Plan
	board *board.Board
	// memories and symbols line up with the board's memories.
	memories []*bank
	symbols  []string
	// runtime lists the folders that are copied, and rendered the template of each other file.
	runtime  []string
	rendered map[string]string
}

type core struct {
	ID   board.CoreID
	Name string
}

// bank is a memory and its use.
type bank struct {
	board.Memory
	// ID is the name as an identifier, and Symbol is the array of the buffers.
	ID, Symbol  string
	Used, Align int64
	// Start is the address of the buffers on bare metal.
	Start   uint64
	Section string
	// Program and Buffers are the two parts of the memory on bare metal. One that is empty is nil.
	Program, Buffers *region

	path diag.Path
}

// tools is the part of the Makefile that depends on the platform.
type tools struct {
	Program, Compiler, Flags, Link, Libs, Run string
	Variables                                 []string
	// LeftOut are the app's flags that are for another compiler.
	LeftOut []string
}

// keepFlags leaves out those that the platform's compiler would refuse, so that one app serves boards of all kinds.
func (t *target) keepFlags(known func(flag string) bool) {
	flags := t.Code.Cflags
	t.Code.Cflags = nil
	for _, flag := range flags {
		if known(flag) {
			t.Code.Cflags = append(t.Code.Cflags, flag)
		} else {
			t.Tools.LeftOut = append(t.Tools.LeftOut, flag)
		}
	}
}

// platforms complete a target.
var platforms = map[spec.Platform]func(*target) diag.List{
	spec.Posix:   (*target).posix,
	spec.RISCV:   (*target).riscv,
	spec.CortexM: (*target).cortexM,
	spec.C6678:   (*target).c6678,
}

func newTarget(p *plan.Plan, code spec.Code) (*target, diag.List) {
	t := &target{
		Code: code, Working: p.Cores, Period: len(p.Iterations), plan: p, board: p.Board,
		runtime: []string{"runtime", path.Join("runtime", string(p.Board.Platform))}, rendered: map[string]string{},
	}
	for _, name := range []string{"Makefile", "inlay.h", "inlay_cores.c", "inlay_memory.h"} {
		t.rendered[name] = name + ".tmpl"
	}
	for id, c := range p.Board.Cores {
		t.Cores = append(t.Cores, core{board.CoreID(id), label(c.Name)})
	}
	ids := scope{}
	for i, m := range p.Board.Memories {
		b := &bank{Memory: m, ID: ids.fresh(identifier(m.Name)), Used: p.Memories[i].Used, path: diag.Spec.Field("memories").Index(i)}
		b.Name, b.Symbol, b.Align = label(m.Name), "inlay_memory_"+b.ID, max(p.Memories[i].Align, m.Alignment, m.Line, 1)
		t.memories, t.symbols = append(t.memories, b), append(t.symbols, b.Symbol)
		if b.Used > 0 {
			t.Banks = append(t.Banks, b)
		}
		if m.Line > 0 {
			t.ShortestLine, t.LongestLine = min(cmp.Or(t.ShortestLine, m.Line), m.Line), max(t.LongestLine, m.Line)
		}
	}
	complete, ok := platforms[p.Board.Platform]
	if !ok {
		return nil, diag.List{{Subject: diag.Board, Path: diag.Spec.Field("platform"),
			Cause: fmt.Sprintf("there is no platform %.80q", p.Board.Platform), Fix: "use posix, riscv, cortex-m or c6678"}}
	}
	return t, complete(t)
}

func (t *target) write(out *folder) error {
	for _, dir := range t.runtime {
		names, err := fs.Glob(embedded, dir+"/inlay*")
		if err != nil {
			return err
		}
		for _, name := range names {
			data, err := embedded.ReadFile(name)
			if err != nil {
				return err
			}
			out.add(path.Base(name), data)
		}
	}
	for name, source := range t.rendered {
		var text bytes.Buffer
		if err := templates.ExecuteTemplate(&text, source, t); err != nil {
			return err
		}
		out.add(name, text.Bytes())
	}
	return nil
}
