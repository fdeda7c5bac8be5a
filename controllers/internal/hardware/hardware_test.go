package hardware_test

import (
	"testing"

	"sigs.k8s.io/yaml"

	"github.com/inlay-dsp/inlay/controllers/internal/hardware"
	"github.com/inlay-dsp/inlay/engine/spec"
)

func TestDigest(t *testing.T) {
	digest := func(memory string) string {
		var board spec.Board
		if err := yaml.UnmarshalStrict([]byte("{cores: [{name: a}, {name: b}], memories: [{name: ram, "+memory+"}]}"), &board); err != nil {
			t.Fatal(err)
		}
		return hardware.Digest(board)
	}
	plain := digest("size: 1Ki")
	// A release that changed it would rebuild, and so might reflash, every fleet.
	if want := "c29374198a71b826"; plain != want {
		t.Errorf("got %s, want %s", plain, want)
	}
	for memory, same := range map[string]bool{
		"size: 1024": true,
		"size: 1Ki, reserved: 0, alignment: 1, cores: [b, a]": true,
		"size: 1025":                                    false,
		"size: 1Ki, reserved: 8":                        false,
		"size: 1Ki, alignment: 8":                       false,
		`size: 1Ki, origin: "0x100"`:                    false,
		"size: 1Ki, cache: {line: 64, coherent: false}": false,
	} {
		if got := digest(memory) == plain; got != same {
			t.Errorf("%s: the same digest: %t", memory, got)
		}
	}
}
