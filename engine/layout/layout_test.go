package layout

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine/artifact"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/internal/plantest"
	"github.com/inlay-dsp/inlay/engine/loop"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

func writeAndRead(t *testing.T, p *plan.Plan, style spec.Style) ([]artifact.File, *Layout) {
	t.Helper()
	files, err := Files(p, loop.Fold(p, spec.Code{Style: style}))
	if err != nil {
		t.Fatal(err)
	}
	l, err := Read(files)
	if err != nil {
		t.Fatal(err)
	}
	return files, l
}

func TestKeysAndFigures(t *testing.T) {
	b := plantest.New()
	b.Graph.Fifos[0].From = `a"\é.out`
	b.Call(0, 0, plantest.At(0), plan.Region{Offset: 6, Size: 5})
	b.Call(1, 0, plantest.At(0), plan.Region{Size: 3})
	b.Call(1, 0, plantest.At(0), plan.Region{})
	b.Add(plan.Step{Op: plan.Copy, To: plantest.At(1), From: plantest.At(2)})
	b.Buffers[1].Parts = []plan.Region{{Offset: 9, Size: 2}, {Offset: 2, Size: 1}}
	b.Memories = []plan.Usage{{Used: 11, LowerBound: 11, Peak: []graph.BufferID{1}}, {}}
	b.Declined = []plan.Declined{{Firing: 1, In: 0, Out: 1, Size: 3, Reason: plan.Misaligned, Detail: "why"}}
	b.Makespan = 4
	files, _ := writeAndRead(t, b.Plan, spec.Looped)

	var got, want any
	if err := json.Unmarshal(files[0].Data, &got); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal([]byte(`{
		"footprint": 11, "lowerBound": 11, "optimal": true, "unshared": 8, "firings": 3, "copiedBytes": 1, "makespan": 4,
		"period": 1, "tableBytes": 0, "files": 1,
		"memories": [
			{"name": "ram0", "size": 67108864, "reserved": 0, "used": 11, "lowerBound": 11, "peak": ["b.out[0]"], "peakBuffers": 1},
			{"name": "ram1", "size": 67108864, "reserved": 0, "used": 0, "lowerBound": 0, "peak": [], "peakBuffers": 0}],
		"schedule": [{"core": "core0", "loops": "a 2(b)"}],
		"buffers": [
			{"name": "a\"\\é.out[0]", "memory": "ram0", "offset": 6, "size": 5},
			{"name": "b.out[0]", "memory": "ram0", "offset": 2, "size": 3,
			 "parts": [{"memory": "ram0", "offset": 9, "size": 2}, {"memory": "ram0", "offset": 2, "size": 1}]}],
		"declined": [{"firing": "b[0]", "input": "a\"\\é.out[0]", "output": "b.out[0]", "size": 3, "reason": "Misaligned", "detail": "why"}]
	}`), &want); err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("layout.json is:\n%s", files[0].Data)
	}
}

func TestLongListsGoOnInMoreFiles(t *testing.T) {
	const firings, parts = 40_000, 30_000
	b, r := plantest.New(), rand.New(rand.NewPCG(1, 1))
	for i := range int64(firings) {
		b.Call(graph.ActorID(r.IntN(plantest.Actors)), 0, plantest.At(0), plantest.At(i))
		b.Declined = append(b.Declined, plan.Declined{Firing: graph.NoFiring, Size: 2, Reason: plan.Policy})
	}
	for i := range int64(parts - 1) {
		b.Buffers[0].Parts = append(b.Buffers[0].Parts, plantest.At(i+1))
	}
	files, l := writeAndRead(t, b.Plan, spec.Unrolled)

	if len(files) < 3 || l.Files != len(files) {
		t.Fatalf("there are %d files, and the summary says %d", len(files), l.Files)
	}
	for i, f := range files[1:] {
		if want := fmt.Sprintf("layout-%d.json", i+2); f.Name != want || len(f.Data) > artifact.MaxFileSize {
			t.Errorf("%s has %d bytes, and should be %s", f.Name, len(f.Data), want)
		}
	}
	if len(l.Buffers) != firings || len(l.Buffers[0].Parts) != parts {
		t.Fatalf("read %d buffers, the first in %d parts", len(l.Buffers), len(l.Buffers[0].Parts))
	}
	for i, buffer := range l.Buffers {
		if buffer.Offset != int64(i) {
			t.Fatalf("buffer %d is %+v", i, buffer)
		}
	}
	program := loop.Fold(b.Plan, spec.Code{Style: spec.Unrolled})
	if want := program.Notation(program.Cores[0].Variants[0].Body); len(want) <= maxLoops || len(l.Schedule) != 1 || l.Schedule[0].Loops != want {
		t.Error("the schedule does not survive being cut")
	}
	if d := l.Declined; len(d) != 1 || d[0].More != firings-1 || d[0].Size != 2*firings {
		t.Errorf("the declined matches are %+v", d)
	}
	if _, err := Read(files[:2]); err == nil || !strings.Contains(err.Error(), "no layout-3.json") {
		t.Errorf("without a file: %v", err)
	}
}
