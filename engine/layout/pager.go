package layout

import (
	"slices"

	"github.com/inlay-dsp/inlay/engine/artifact"
)

// keys are those of Lists. Every file has them all, so that a reader need not test for them.
var keys = []string{"schedule", "buffers", "declined"}

// punctuation is more than the bytes of all the keys and brackets of a page.
const punctuation = 128

// pager deals the entries of the lists out to pages, one entry a line. A page is the end of a JSON object.
type pager struct {
	pages [][]byte
	page  []byte
	// room is the most bytes in this page.
	room int
	// opened counts the lists that this page has begun, and entries what is in the last of them.
	opened, entries int
}

// nextList ends the list that is open, if any, and begins the next.
func (w *pager) nextList() {
	if w.opened > 0 {
		w.endList(",\n")
	}
	w.page = append(w.page, `  "`+keys[w.opened]+`": [`...)
	w.opened++
}

func (w *pager) endList(then string) {
	if w.entries > 0 {
		w.page = append(w.page, "\n  "...)
	}
	w.page, w.entries = append(w.page, "]"+then...), 0
}

func (w *pager) add(entry []byte) {
	if len(w.page)+len(entry)+punctuation > w.room {
		opened := w.opened
		w.finish()
		w.page, w.room, w.opened = make([]byte, 0, artifact.MaxFileSize), artifact.MaxFileSize, 0
		for range opened {
			w.nextList()
		}
	}
	if cap(w.page)-len(w.page) < len(entry)+punctuation {
		// Left to append, a long page would grow by a quarter at a time, and be copied five times over.
		w.page = slices.Grow(w.page, min(3*len(w.page), w.room-len(w.page)))
	}
	if w.entries > 0 {
		w.page = append(w.page, ',')
	}
	w.page = append(append(w.page, "\n    "...), entry...)
	w.entries++
}

// finish ends the page and returns all so far.
func (w *pager) finish() [][]byte {
	for w.opened < len(keys) {
		w.nextList()
	}
	w.endList("\n}\n")
	w.pages = append(w.pages, w.page)
	return w.pages
}
