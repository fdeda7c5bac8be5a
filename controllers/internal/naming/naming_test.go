package naming_test

import (
	"strings"
	"testing"
	"unicode/utf8"

	"k8s.io/apimachinery/pkg/util/validation"

	"github.com/inlay-dsp/inlay/controllers/internal/naming"
)

func TestEveryNameGivesAValidChildAndItsOwnLabel(t *testing.T) {
	seen := map[string]bool{}
	for _, pattern := range []string{"a", "b.", "c--"} {
		for n := range 253 {
			name := strings.Repeat(pattern, 253)[:n] + "z"
			child, label := naming.Child(name, "12-0123456789"), naming.Label(name)
			if validation.IsDNS1123Label(child) != nil || validation.IsValidLabelValue(label) != nil || n > 0 && seen[label] {
				t.Fatalf("%s gives the child %s and the label %s", name, child, label)
			}
			seen[label] = true
		}
	}
}

func TestCutKeepsCharactersWhole(t *testing.T) {
	for limit := 20; limit < 24; limit++ {
		if cut := naming.Cut(strings.Repeat("€", 100), limit); len(cut) > limit || !utf8.ValidString(cut) || !strings.HasSuffix(cut, "[cut short]") {
			t.Errorf("a limit of %d gives %q", limit, cut)
		}
	}
}
