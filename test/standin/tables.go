package standin

import (
	"bytes"
	_ "embed"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/artifact"
	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/test/standin/queues"
)

var (
	//go:embed c/standin.c
	runtimeSource []byte
	//go:embed c/standin.h
	runtimeHeader []byte
)

const (
	runtimeName = "standin.c"
	headerName  = "standin_app.h"
)

func functionName(pointers int) string { return fmt.Sprintf("standin_%d", pointers) }

func typeName(number int) string { return fmt.Sprintf("standin_type%d", number) }

// files returns the runtime, which is the same for every app, and the app's functions and tables.
func files(r *renamer, types map[string]queues.Type, stands []*stand, iterations int) []artifact.File {
	var header, source bytes.Buffer
	header.WriteString("#ifndef STANDIN_APP_H\n#define STANDIN_APP_H\n")
	fmt.Fprintf(&source, "#include \"standin.h\"\n#include %q\n", headerName)
	for i, name := range slices.Sorted(maps.Keys(types)) {
		fmt.Fprintf(&header, "typedef struct { _Alignas(%d) unsigned char bytes[%d]; } %s;\n", types[name].Align, max(types[name].Size, 1), typeName(i))
	}
	for _, n := range slices.Sorted(maps.Keys(r.ports)) {
		var parameters, pointers strings.Builder
		for i := range n {
			fmt.Fprintf(&parameters, ", const void *p%d", i)
			fmt.Fprintf(&pointers, "(unsigned char *)p%d, ", i)
		}
		prototype := fmt.Sprintf("void %s(long long actor, long long phase%s)", functionName(n), &parameters)
		fmt.Fprintf(&header, "%s;\n", prototype)
		fmt.Fprintf(&source, "%s { standin_call(actor, phase, (unsigned char *[]){%s0}); }\n", prototype, &pointers)
	}
	header.WriteString("#endif\n")
	fmt.Fprintf(&source, "const long long standin_iterations = %d, standin_actor_count = %d;\n", iterations, len(r.numbers))
	fmt.Fprintf(&source, "const struct standin_actor standin_actors[%d] = {\n", len(r.numbers)+1)
	for _, s := range stands {
		s.print(&source)
	}
	fmt.Fprintf(&source, "[%d] = {0}};\n", len(r.numbers))
	return []artifact.File{
		{Name: runtimeName, Data: runtimeSource},
		{Name: "standin.h", Data: runtimeHeader},
		{Name: "standin_app.c", Data: source.Bytes()},
		{Name: headerName, Data: header.Bytes()},
	}
}

func (s *stand) print(w *bytes.Buffer) {
	fmt.Fprintf(w, "[%d] = {%s, %d, %t, %t,\n", s.number, literal(s.Name), s.Firings, s.Ordered, s.Spec.Init != nil)
	ports := slices.Clone(s.Ports)
	if len(pointersOf(s.Spec)) > len(ports) {
		ports = append(ports, queues.Port{Port: &spec.Port{Name: "workingMemory"}, Type: queues.Type{Align: 8}})
	}
	number := 0
	printList(w, "struct standin_port", ports, func(p queues.Port) {
		fmt.Fprintf(w, "{%s, %s, %d, %t}", literal(p.Name), role(p, number >= len(s.Ports)), p.Type.Align, p.Divisible)
		number++
	})
	printList(w, "int", initPointers(s.Spec), func(i int) { fmt.Fprint(w, i) })
	pieces := s.pieces
	printList(w, "struct standin_phase", s.Phases, func(phase queues.Phase) {
		w.WriteString("{")
		printList(w, "long long", append(slices.Clip(phase.Sizes), phase.Work), func(size int64) { fmt.Fprint(w, size) })
		printList(w, "struct standin_match", phase.Matches, func(m queues.Match) {
			fmt.Fprintf(w, "{%d, %d, %d, %d, %d}", m.Out, m.In, m.OutOffset, m.InOffset, m.Size)
		})
		printList(w, "struct standin_piece", pieces[0], func(p Piece) {
			fmt.Fprintf(w, "{%d, %d, %d, %d, %d, %t}", p.Port, p.Source, p.Offset, p.SourceOffset, p.Size, p.Copied)
		})
		pieces = pieces[1:]
		w.WriteString("}")
	})
	printList(w, "uint64_t", s.digests, func(d uint64) { fmt.Fprintf(w, "%#xu", d) })
	w.WriteString("},\n")
}

// printList prints a count and a pointer.
func printList[T any](w *bytes.Buffer, element string, items []T, printItem func(T)) {
	if len(items) == 0 {
		w.WriteString("0, 0,\n")
		return
	}
	fmt.Fprintf(w, "%d, (const %s[]){", len(items), element)
	for _, item := range items {
		printItem(item)
		w.WriteString(",")
	}
	w.WriteString("},\n")
}

func role(p queues.Port, work bool) string {
	switch {
	case work:
		return "STANDIN_WORK"
	case p.Access == spec.WriteOnly:
		return "STANDIN_WRITE_ONLY"
	case p.Output:
		return "STANDIN_OUTPUT"
	case p.Access == spec.ReadOnly:
		return "STANDIN_READ_ONLY"
	case p.Access == spec.Unused:
		return "STANDIN_UNUSED"
	}
	return "STANDIN_INPUT"
}

// literal returns a C string for use in messages.
func literal(name string) string {
	return `"` + strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' || strings.ContainsRune(`"\?`, r) {
			return '_'
		}
		return r
	}, name) + `"`
}
