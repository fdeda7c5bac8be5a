package samples

import (
	"fmt"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/test/workbench"
)

const codec = "../../config/samples/codec"

func TestCodecGivesOneStreamUnderEveryLayout(t *testing.T) {
	run := func(change func(*spec.App)) string {
		p := workbench.Load(t, codec)
		change(&p.App)
		return made(t, p).Run("./inlay_program", "--iterations", "7")
	}
	want := run(func(a *spec.App) { a.Memory = spec.MemoryOptions{Merge: spec.MergeNone, Reuse: spec.ReuseNone} })
	for name, change := range map[string]func(*spec.App){
		"as it is": func(*spec.App) {},
		"Dynamic":  func(a *spec.App) { a.Code.Binding = spec.Dynamic },
	} {
		if got := run(change); got != want {
			t.Errorf("%s:\n%s\nwant:\n%s", name, got, want)
		}
	}
	sizes := func(output string) (bytes []int) {
		for line := range strings.Lines(output) {
			var frame, n int
			if _, err := fmt.Sscanf(line, "frame %d: %d bytes", &frame, &n); err != nil {
				t.Fatalf("%q: %v", line, err)
			}
			bytes = append(bytes, n)
		}
		return bytes
	}
	// Only a right previous picture and right vectors make the later frames small.
	moving, still := sizes(want), sizes(run(func(a *spec.App) { a.Parameters["reach"] = "0" }))
	if moving[6]*3 > moving[0] || moving[6]*2 > still[6] {
		t.Errorf("frames take %v bytes, and %v without a motion search", moving, still)
	}
}

func TestCodecTakesFarLessThanOneBufferPerFifo(t *testing.T) {
	result, _ := workbench.Load(t, codec).Build(t)
	p := result.Plan
	// No FIFO can do with less than its largest buffer.
	largest := map[graph.FifoID]int64{}
	for _, b := range p.Graph.Buffers {
		largest[b.Fifo] = max(largest[b.Fifo], b.Size)
	}
	var perFifo int64
	for _, size := range largest {
		perFifo += size
	}
	t.Logf("%d B, against %d B with one buffer per FIFO", p.Footprint(), perFifo)
	if p.Footprint()*100 > perFifo*60 || p.CopiedBytes() != 0 {
		t.Errorf("takes %d B of %d B and copies %d B; want at most 60%% and no copy", p.Footprint(), perFifo, p.CopiedBytes())
	}
}
