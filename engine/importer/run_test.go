package importer_test

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/importer"
	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/test/standin"
)

// The project's C needs preesm.h, sets the stop flag, prints from init and tests for NULL.
func TestImportedProjectRunsWithItsOwnC(t *testing.T) {
	// Frame f rises by f on 11 of its 12 rows of 8 pixels, and the gain is 2.
	const totals = "total 176\ntotal 528\ntotal 1056\n"
	for merge, want := range map[spec.Merge]string{
		spec.MergeNone: "gain 2\n" + totals,
		spec.MergeAll:  "gain 2\n" + strings.ReplaceAll(totals, "total", "divided\ntotal"),
	} {
		w := newWorkspace(t)
		imported := w.load(scenario, importer.Options{})
		imported.App.Memory.Merge = merge
		built, err := engine.Build(t.Context(), *imported.App, *imported.Board, engine.Options{})
		w.check(err)
		args := []string{"-std=c11", "-Wall", "-Wextra", "-Werror", "-pthread", "-Icamera/Code/include", "-o", "program", "camera/Code/src/actors.c"}
		for _, file := range built.Files {
			if w.write("build/"+file.Name, string(file.Data)); filepath.Ext(file.Name) == ".c" {
				args = append(args, "build/"+file.Name)
			}
		}
		for _, cc := range standin.Compilers() {
			w.run(cc, args...)
			if got := w.run(w.path("program"), "--iterations", "100"); got != want {
				t.Errorf("merge %s, %s: got:\n%s", merge, cc, got)
			}
		}
	}
}

func (w workspace) run(program string, args ...string) string {
	w.Helper()
	command := exec.CommandContext(w.Context(), program, args...)
	command.Dir = w.dir
	output, err := command.CombinedOutput()
	if err != nil {
		w.Fatalf("%s: %v\n%s", program, err, output)
	}
	return string(output)
}
