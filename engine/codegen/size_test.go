package codegen_test

import (
	"path"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/test/workbench"
)

// checkGrowth builds an app with two values of its parameter side, and compares their C. The runtime would hide
// some growth, so the code of the cores is also held to the same number of lines, give or take a tenth.
func checkGrowth(t *testing.T, app spec.App, board spec.Board, small, large spec.Expr) {
	t.Helper()
	measure := func(side spec.Expr) (bytes, lines int) {
		app.Parameters["side"] = side
		result, err := engine.Build(t.Context(), app, board, engine.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for _, f := range result.Files {
			if ext := path.Ext(f.Name); ext == ".c" || ext == ".inc" {
				bytes += len(f.Data)
			}
			if strings.HasPrefix(f.Name, "inlay_core_") || strings.HasPrefix(f.Name, "inlay_table") {
				lines += strings.Count(string(f.Data), "\n")
			}
		}
		t.Logf("%d cores, %d firings: %d bytes of C, %d lines for the cores", len(board.Cores), len(result.Plan.Graph.Firings), bytes, lines)
		return bytes, lines
	}
	bytes, lines := measure(small)
	if moreBytes, moreLines := measure(large); moreBytes > bytes*11/10 || moreLines > lines*11/10 {
		t.Error("the code grows with the firings")
	}
}

func TestCodeFollowsActorsAndNotFirings(t *testing.T) {
	p := workbench.Load(t, "../../config/samples/fft")
	p.Board.Memories[0].Size = "1Gi"
	for _, cores := range []int{4, 1} {
		p.Board.Cores = p.Board.Cores[:cores]
		checkGrowth(t, p.App, p.Board, "64", "1024")
	}
}
