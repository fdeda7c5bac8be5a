package property

import (
	"errors"
	"flag"
	"fmt"
	"testing"

	"github.com/inlay-dsp/inlay/test/property/random"
	"github.com/inlay-dsp/inlay/test/standin"
	"github.com/inlay-dsp/inlay/test/standin/queues"
)

var (
	programs     = flag.Int("programs", 4, "how many random programs to compile for each kind of board")
	firstProgram = flag.Int("programs.from", 0, "the seed of the first of them")
)

// Compiling is too slow for shrinking, so these cases are plain seeds. They take the compilers in turn.
func TestProgramsDoWhatQueuesDo(t *testing.T) {
	compilers := standin.Compilers()
	for kind, b := range boards {
		for n := *firstProgram; n < *firstProgram+*programs; n++ {
			t.Run(fmt.Sprintf("%s/%d", b.name, n), func(t *testing.T) {
				t.Parallel()
				c := liveCase(b.hardware, n*len(boards)+kind)
				for _, sanitizer := range []standin.Sanitizer{standin.Address, standin.Thread} {
					options := standin.Options{Iterations: 7, CC: compilers[n%len(compilers)], Sanitizer: sanitizer}
					if _, err := standin.Check(t.Context(), t.TempDir(), c.App, c.Board, options); err != nil {
						t.Fatalf("%v\n%#v", err, c)
					}
				}
			})
		}
	}
}

// liveCase returns a case of some size that does not deadlock. Each seed gives another.
func liveCase(hardware random.Hardware, seed int) random.Case {
	for try := seed << 8; ; try++ {
		c := random.Cases(hardware).Example(try)
		if _, err := record(c.App, 1); len(c.App.Actors) >= 4 && !errors.Is(err, queues.ErrDeadlock) {
			return c
		}
	}
}
