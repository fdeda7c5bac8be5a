package verify

import (
	"fmt"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/plan"
)

// A bank is the shadow of one memory.
type bank struct {
	cells ranges[cell]
	// line and lines are for a memory whose caches the program keeps in step.
	line  int64
	lines ranges[lineState]
	// views has a key for each wide read so far, and a view once it has been repeated.
	views map[viewKey]*view
}

// A cell is what is known of a run of bytes.
type cell struct {
	// origin is the value that address 0 would hold if the run reached that far.
	origin value
	writer stamp
	// readers have read since the write, and none of them is before another. Cells share the list.
	readers []stamp
	views   *viewList
	// fresh are the cores whose caches cannot hold an older value.
	fresh board.CoreSet
	// flushed is the writer's time from which the memory itself has the value, or notFlushed.
	flushed int32
}

// A view is a read of many cells that a core repeats. Until one of them is written, a repeat only moves the stamp,
// so a thousand readers of what a thousand firings wrote cost two thousand, not a million.
type view struct {
	reader  stamp
	value   value
	expired bool
}

type viewKey struct {
	offset, size int64
	core         board.CoreID
	way          way
}

type viewList struct {
	*view
	next *viewList
}

// wide is the number of cells from which a read is worth a view.
const wide = 8

// way is how a step gets at memory.
type way bool

const (
	throughCache way = false
	pastCache    way = true
)

func newBank(line int64) bank {
	return bank{
		cells: newRanges(cell{origin: neverWritten, fresh: ^board.CoreSet(0)}),
		line:  line,
		lines: newRanges(lineState{}),
		views: map[viewKey]*view{},
	}
}

// read returns what the current step finds in a region.
func (v *verifier) read(r plan.Region, way way) (value, error) {
	if r.Size == 0 {
		return neverWritten, nil
	}
	b := &v.banks[r.Memory]
	key := viewKey{r.Offset, r.Size, v.now.core, way}
	known, repeated := b.views[key]
	if known != nil && !known.expired {
		known.reader = v.now
		return known.value, nil
	}
	var found splicer
	var readers readerMemo
	cells, fresh := 0, true
	for run := range b.cells.within(r.Offset, end(r)) {
		c := &run.state
		if !v.past(c.writer.core, c.writer.time) {
			return value{}, v.race("reads", between(r.Memory, run.lo, run.hi), c.writer, "writes")
		}
		c.readers = v.addReader(c.readers, &readers)
		if cells++; b.line == 0 || v.sees(c, way) {
			found.add(c.origin.plus(run.lo), run.hi-run.lo)
		} else {
			found.add(stale, run.hi-run.lo)
			fresh = false
		}
	}
	got := found.value()
	if cells >= wide && fresh {
		b.views[key] = nil
		if repeated {
			b.remember(key, &view{reader: v.now, value: got})
		}
	}
	return got, nil
}

func (b *bank) remember(key viewKey, seen *view) {
	b.views[key] = seen
	for run := range b.cells.within(key.offset, key.offset+key.size) {
		run.state.views = &viewList{seen, run.state.views}
	}
}

// readerMemo lets the cells of one read share the list in which that read is the only one.
type readerMemo struct{ alone []stamp }

// addReader drops the readers that the current step is after: a writer that is after it is after them too.
func (v *verifier) addReader(readers []stamp, memo *readerMemo) []stamp {
	var kept []stamp
	for _, reader := range readers {
		if !v.past(reader.core, reader.time) {
			if kept == nil {
				kept = make([]stamp, 0, len(readers)+1)
			}
			kept = append(kept, reader)
		}
	}
	if kept != nil {
		return append(kept, v.now)
	}
	if memo.alone == nil {
		memo.alone = []stamp{v.now}
	}
	return memo.alone
}

// write puts a value in a region, as the current step.
func (v *verifier) write(r plan.Region, x value, way way) error {
	if r.Size == 0 {
		return nil
	}
	if err := v.store(r, x, way); err != nil {
		return err
	}
	return v.claimLines(r, way)
}

// store is write without regard to the other bytes of the cache lines.
func (v *verifier) store(r plan.Region, x value, way way) error {
	b := &v.banks[r.Memory]
	for run := range b.cells.within(r.Offset, end(r)) {
		c, here := &run.state, between(r.Memory, run.lo, run.hi)
		if !v.past(c.writer.core, c.writer.time) {
			return v.race("writes", here, c.writer, "writes")
		}
		for _, reader := range c.readers {
			if !v.past(reader.core, reader.time) {
				return v.race("writes", here, reader, "reads")
			}
		}
		for list := c.views; list != nil; list = list.next {
			if list.expired = true; !v.past(list.reader.core, list.reader.time) {
				return v.race("writes", here, list.reader, "reads")
			}
		}
	}
	written := cell{origin: x.plus(-r.Offset), writer: v.now, fresh: board.Only(v.now.core), flushed: notFlushed}
	if way == pastCache {
		written.fresh, written.flushed = 0, v.now.time
	}
	b.cells.set(r.Offset, end(r), written)
	return nil
}

func (v *verifier) race(does string, r plan.Region, other stamp, otherDoes string) error {
	return fmt.Errorf("data race: it %s %s, which %s %s, and nothing orders the two", does, regionName(v.plan, r), v.stampName(other), otherDoes)
}

// peek returns the latest value of a region, in whichever cache it is, and leaves no trace.
func (v *verifier) peek(r plan.Region) value {
	var found splicer
	for run := range v.banks[r.Memory].cells.within(r.Offset, end(r)) {
		found.add(run.state.origin.plus(run.lo), run.hi-run.lo)
	}
	return found.value()
}

// compare checks that got, which was found in r, is want. Messages count bytes from first.
func (v *verifier) compare(r plan.Region, got, want value, first int64) error {
	at := differ(got, want, r.Size)
	if at < 0 {
		return nil
	}
	var writer stamp
	for run := range v.banks[r.Memory].cells.within(r.Offset+at, r.Offset+at+1) {
		writer = run.state.writer
	}
	return fmt.Errorf("byte %d, in %s, should be %s and is %s (last written by %s)",
		first+at, regionName(v.plan, r), v.valueName(want.plus(at)), v.valueName(got.plus(at)), v.stampName(writer))
}
