//go:build shared

package graph_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"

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
