package layouts

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// cores returns a board with n cores and, unless others are given, one ample memory.
func cores(n int, memories ...string) string {
	var names []string
	for i := range n {
		names = append(names, fmt.Sprintf("{name: c%d}", i))
	}
	return fmt.Sprintf("{cores: [%s], memories: [%s]}", strings.Join(names, ", "), cmp.Or(strings.Join(memories, ", "), "{name: ram, size: 16Mi}"))
}

func try(t testing.TB, board, app string) (*plan.Plan, error) {
	t.Helper()
	var a spec.App
	var b spec.Board
	if err := cmp.Or(yaml.UnmarshalStrict([]byte(app), &a), yaml.UnmarshalStrict([]byte(board), &b)); err != nil {
		t.Fatal(err)
	}
	return engine.Plan(t.Context(), a, b, engine.Options{})
}

// lay returns a verified plan.
func lay(t testing.TB, board, app string) *plan.Plan {
	t.Helper()
	p, err := try(t, board, app)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func takes(t *testing.T, p *plan.Plan, footprint, copied int64, reasons ...plan.Reason) {
	t.Helper()
	var got []plan.Reason
	for _, d := range p.Declined {
		got = append(got, d.Reason)
	}
	if got = slices.Compact(got); p.Footprint() != footprint || p.CopiedBytes() != copied || !slices.Equal(got, reasons) {
		t.Errorf("takes %d B, copies %d B and declines for %v; want %d B, %d B and %v", p.Footprint(), p.CopiedBytes(), got, footprint, copied, reasons)
	}
}

func count(p *plan.Plan, op plan.Op) (n int) {
	for _, steps := range p.Iterations[0] {
		for _, step := range steps {
			if step.Op == op {
				n++
			}
		}
	}
	return n
}
