package samples

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/test/standin"
	"github.com/inlay-dsp/inlay/test/workbench"
)

// TI's tools are not to be had, so this runs the port on declarations of our own. It says nothing of inlay.cmd.
func TestTheC6678PortOnTheHost(t *testing.T) {
	ti, err := filepath.Abs("testdata/ti")
	if err != nil {
		t.Fatal(err)
	}
	compilers := standin.Compilers()
	for i, distribution := range []spec.Distribution{spec.Mixed, spec.Private} {
		p := workbench.Load(t, "../../config/samples/"+[]string{"sobel", "fft"}[i])
		want := made(t, p).Run("./inlay_program", "--iterations", "2")
		p.Board, p.App.Memory.Distribution = spec.Board{Model: "tms320c6678"}, distribution
		_, folder := p.Build(t)
		folder.Run("sh", "-c", compilers[i%len(compilers)]+" "+workbench.Strict+
			` -O1 -ffp-contract=off -pthread -DINLAY_ITERATIONS=2 -Dmain=core_main -I. -I"$0" *.c "$0/chip.c" -o chip`, ti)
		if got := folder.Run("./chip"); got != want {
			t.Errorf("%s prints:\n%swant:\n%s", distribution, got, want)
		}
		if command := folder.Run("make", "-n"); !strings.Contains(command, "cl6x -mv6600") || strings.Contains(command, " -f") {
			t.Errorf("make would run %s", command)
		}
	}
}
