//go:build shared

package codegen_test

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/importer"
	"github.com/inlay-dsp/inlay/engine/layout"
	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/manifest"
	"github.com/inlay-dsp/inlay/test/standin"
	"github.com/inlay-dsp/inlay/test/workbench"
)

const shared = "../../../shared"

func TestTheLargeFFTAtSixteenTimesTheFirings(t *testing.T) {
	set := manifest.Read(t.Context(), []string{shared + "/cases/large-fft.yaml"}, manifest.Options{})
	if problems := set.AllProblems(); len(problems) > 0 {
		t.Fatal(problems)
	}
	for _, cores := range []int{1, 3, 8} {
		board := engine.DefaultBoard()
		for i := 1; i < cores; i++ {
			board.Cores = append(board.Cores, spec.Core{Name: fmt.Sprint("core", i)})
		}
		checkGrowth(t, set.Apps[0].Spec.App, board, "256", "4096")
	}
}

// BenchmarkTextSize compiles the code of the cores, with its tables, in both styles.
func BenchmarkTextSize(b *testing.B) {
	files, _ := filepath.Glob(shared + "/sdf3/*/*.xml")
	if len(files) == 0 {
		b.Fatal("there are no graphs in", shared)
	}
	for _, file := range files {
		for _, cores := range []int{1, 3} {
			b.Run(fmt.Sprintf("%s/cores=%d", strings.TrimSuffix(filepath.Base(file), ".xml"), cores), func(b *testing.B) {
				imported, err := importer.File(file, importer.Options{Cores: cores})
				if err != nil {
					b.Fatal(err)
				}
				p := workbench.Project{App: *imported.App, Board: *imported.Board}
				for b.Loop() {
					looped, loopedText := textSize(b, p, spec.Looped)
					unrolled, unrolledText := textSize(b, p, spec.Unrolled)
					b.ReportMetric(0, "ns/op")
					b.ReportMetric(loopedText, "looped-B")
					b.ReportMetric(unrolledText, "unrolled-B")
					b.ReportMetric(float64(looped.TableBytes), "table-B")
					b.ReportMetric(float64(looped.Footprint-unrolled.Footprint), "footprint-paid-B")
				}
			})
		}
	}
}

func textSize(b *testing.B, p workbench.Project, style spec.Style) (layout.Summary, float64) {
	p.App.Code.Style = style
	result, folder := p.Build(b)
	summary, err := layout.ReadSummary(result.Files)
	if err != nil {
		b.Fatal(err)
	}
	total := folder.Run("sh", "-c", standin.Compilers()[0]+
		` -Os -fno-asynchronous-unwind-tables -c $(ls inlay_core_*.c inlay_tables*.c 2>/dev/null) && size -t *.o | tail -n 1`)
	text, err := strconv.ParseFloat(strings.Fields(total)[0], 64)
	if err != nil {
		b.Fatal(err)
	}
	return summary, text
}
