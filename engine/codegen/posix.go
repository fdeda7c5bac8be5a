package codegen

import (
	"strings"

	"github.com/inlay-dsp/inlay/engine/diag"
)

const (
	// maxStatic and maxStaticAlign are what arrays can be relied on for. By default, code reaches only 2 GiB of static data.
	maxStatic      = 1 << 30
	maxStaticAlign = 4096
	// hostAlign keeps the host's cache lines and vectors where the offsets suggest.
	hostAlign = 64
)

// gnuFlags are for gcc and clang. One address holds tokens of many types in turn, so types say nothing of aliasing.
const gnuFlags = "-O2 -fno-strict-aliasing -Wall"

func (t *target) posix() diag.List {
	var total int64
	for _, b := range t.Banks {
		b.Align = max(b.Align, hostAlign)
		total += b.Used
		t.Simulated = t.Simulated || b.Line > 0 || !b.Cores.Covers(t.Working)
		t.Mapped = t.Mapped || t.Simulated || total > maxStatic || b.Align > maxStaticAlign
	}
	if t.Simulated {
		t.runtime = append(t.runtime, "runtime/simulation")
	}
	t.rendered["inlay_memory.c"] = "posix.c.tmpl"
	t.Tools = tools{Program: "inlay_program", Flags: gnuFlags + " -pthread", Run: `"$(if $(filter /%,$(PROGRAM)),,./)$(PROGRAM)"`}
	t.keepFlags(gnuFlag)
	return nil
}

func gnuFlag(flag string) bool { return flag != "-mv6600" && !strings.HasPrefix(flag, "--opt_") }
