//go:build shared

package layouts

import (
	"os"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"
)

// sharedApp returns the spec of the app in a reference case.
func sharedApp(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile("../../../shared/cases/" + name)
	if err != nil {
		t.Fatal(err)
	}
	first, _, _ := strings.Cut(string(content), "\n---\n")
	var resource struct{ Spec map[string]any }
	if err := yaml.Unmarshal([]byte(first), &resource); err != nil {
		t.Fatal(err)
	}
	delete(resource.Spec, "boards")
	app, err := yaml.Marshal(resource.Spec)
	if err != nil {
		t.Fatal(err)
	}
	return string(app)
}

func TestTheFiguresOfTheReferenceCases(t *testing.T) {
	for _, c := range []struct {
		file, memory string
		most         int64
		exact        bool
	}{
		{"sobel.yaml", "{merge: None, reuse: None}", 744, true},
		{"sobel.yaml", "{reuse: None}", 294, true},
		{"sobel.yaml", "{merge: None}", 288, false},
		{"sobel.yaml", "{}", 222, true},
		{"sobel.yaml", "{merge: Smallest}", 216, true},
		{"large-fft.yaml", "{merge: None, reuse: None}", 2818 << 10, true},
		{"large-fft.yaml", "{merge: None}", 514 << 10, false},
		{"large-fft.yaml", "{}", 257 << 10, true},
	} {
		p := lay(t, cores(1), sharedApp(t, c.file)+"memory: "+c.memory)
		if p.Footprint() > c.most || c.exact && p.Footprint() != c.most {
			t.Errorf("%s with %s takes %d B, want %d B", c.file, c.memory, p.Footprint(), c.most)
		}
		if c.memory == "{}" && p.CopiedBytes() != 0 {
			t.Errorf("%s copies %d B", c.file, p.CopiedBytes())
		}
	}
}
