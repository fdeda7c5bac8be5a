package samples

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/test/workbench"
)

func TestFFTEqualsTheDirectDFTInEveryBin(t *testing.T) {
	for _, merge := range []spec.Merge{spec.MergeAll, spec.MergeNone} {
		p := workbench.Load(t, "../../config/samples/fft")
		p.App.Parameters["checkedBins"], p.App.Memory.Merge = "size", merge
		got := made(t, p).Run("./inlay_program", "--iterations", "2")
		// The tone of block n is at bin 5 + 37n, and has about the power of its 4,096 samples.
		line := `block %d: peak at bin %d of power (39|40|41)\d\d, 4096 bins equal the direct DFT\n`
		if !regexp.MustCompile("^" + fmt.Sprintf(line+line, 0, 5, 1, 42) + "$").MatchString(got) {
			t.Errorf("merge %s prints:\n%s", merge, got)
		}
	}
}

func TestFFTNoticesAWrongTwiddle(t *testing.T) {
	_, folder := workbench.Load(t, "../../config/samples/fft").Build(t)
	folder.Put("fft.c", strings.Replace(folder.Get("fft.c"), "*row * (uint32_t)x", "*row * (uint32_t)x + (*row == 9 ? 8u : 0u)", 1))
	folder.Make()
	if o := folder.Try("./inlay_program", "--iterations", "1"); o.Status != 1 || !strings.Contains(o.Stdout, "the direct DFT differs") {
		t.Errorf("%+v", o)
	}
}
