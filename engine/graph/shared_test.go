//go:build shared

package graph_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"

	"github.com/inlay-dsp/inlay/engine/importer"
	"github.com/inlay-dsp/inlay/engine/spec"
)

const shared = "../../../shared"

func TestCasesHaveTheirKnownSizes(t *testing.T) {
	for name, want := range map[string][3]int64{"sobel": {10, 11, 744}, "large-fft": {779, 1543, 2818 << 10}} {
		text, err := os.ReadFile(filepath.Join(shared, "cases", name+".yaml"))
		if err != nil {
			t.Fatal(err)
		}
		first, _, _ := strings.Cut(string(text), "\n---\n")
		var resource struct{ Spec spec.App }
		if err := yaml.Unmarshal([]byte(first), &resource); err != nil {
			t.Fatal(err)
		}
		g := build(t, resource.Spec)
		if got := [3]int64{int64(len(g.Firings)), int64(len(g.Buffers)), g.Unshared()}; got != want {
			t.Errorf("%s has firings, buffers and bytes %v, want %v", name, got, want)
		}
	}
}

// The paper counts 300 firings, 987 buffers and 1,452 MiB. Here each delay has a buffer at both ends of the iteration.
func TestStereoSimplifiesToThePapersFirings(t *testing.T) {
	imported, err := importer.File(filepath.Join(shared, "preesm/stereo-2014/Scenarios/1core.scenario"), importer.Options{})
	if err != nil {
		t.Fatal(err)
	}
	imported.App.Mapping = nil
	g := build(t, *imported.App)
	equal(t, "firings", len(g.Firings), 300)
	equal(t, "buffers, with one for each delay", len(g.Buffers)-len(g.Delays), 987)
	equal(t, "MiB", g.Unshared()>>20, 1454)
}
