package verify

import (
	"fmt"
	"math"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/plan"
)

// A cache may fetch any line and evict any line at any time, so:
//
//   - a core is sure to see a byte only if it wrote it, or invalidated the line after the byte reached memory;
//   - a write reaches memory at some time up to the core's next write-back or invalidation of the line, and until
//     then nobody else may write that line;
//   - the whole line goes with it, so the bytes beside the write are lost unless the core sees them.
//
// The first rule is cell.fresh, the second lineState, the third spoilNeighbours.

// lineState is the last core to dirty a run of lines.
type lineState struct {
	dirtier stamp
	// cleaned is that core's time from which it cannot evict them, or notFlushed.
	cleaned int32
}

// notFlushed is later than any time.
const notFlushed = math.MaxInt32

// inMemory reports whether the memory itself is sure to have a cell's value by now.
func (v *verifier) inMemory(c *cell) bool {
	return c.flushed != notFlushed && v.past(c.writer.core, c.flushed)
}

func (v *verifier) sees(c *cell, way way) bool {
	if way == pastCache {
		return v.inMemory(c)
	}
	return c.fresh.Has(v.now.core)
}

// claimLines checks that no dirty line can land on what the current step writes. Through a cache, it dirties the lines.
func (v *verifier) claimLines(r plan.Region, way way) error {
	b := &v.banks[r.Memory]
	if b.line == 0 {
		return nil
	}
	lo, hi := r.Offset&-b.line, (end(r)+b.line-1)&-b.line
	for run := range b.lines.within(lo, hi) {
		last := run.state
		if way == throughCache && last.dirtier.core == v.now.core {
			continue
		}
		if last.cleaned == notFlushed || !v.past(last.dirtier.core, last.cleaned) {
			return fmt.Errorf("it writes to the cache lines %s, which %s left dirty and may yet evict",
				regionName(v.plan, between(r.Memory, run.lo, run.hi)), v.stampName(last.dirtier))
		}
	}
	if way == pastCache {
		return nil
	}
	b.lines.set(lo, hi, lineState{v.now, notFlushed})
	if err := v.spoilNeighbours(between(r.Memory, lo, r.Offset)); err != nil {
		return err
	}
	return v.spoilNeighbours(between(r.Memory, end(r), hi))
}

// spoilNeighbours overwrites the bytes of r, which share a line with a write, if the core may hold a stale copy of them.
func (v *verifier) spoilNeighbours(r plan.Region) error {
	var spoilt []plan.Region
	for run := range v.banks[r.Memory].cells.within(r.Offset, end(r)) {
		if !v.sees(&run.state, throughCache) {
			spoilt = append(spoilt, between(r.Memory, run.lo, run.hi))
		}
	}
	for _, part := range spoilt {
		if err := v.store(part, evicted, throughCache); err != nil {
			return fmt.Errorf("with the stale rest of a cache line: %w", err)
		}
	}
	return nil
}

// cleanLines notes that the core can no longer evict the lines of r, and reports whether any was dirty.
func (v *verifier) cleanLines(r plan.Region) (dirty bool) {
	for run := range v.banks[r.Memory].lines.within(r.Offset, end(r)) {
		if last := &run.state; last.dirtier.core == v.now.core && last.cleaned == notFlushed {
			last.cleaned, dirty = v.now.time, true
		}
	}
	return dirty
}

func (v *verifier) holdsDirty(c *cell) bool {
	return c.flushed == notFlushed && c.writer.core == v.now.core
}

func (v *verifier) writeBack(r plan.Region) {
	if r.Size == 0 || !v.cleanLines(r) {
		return
	}
	for run := range v.banks[r.Memory].cells.within(r.Offset, end(r)) {
		if v.holdsDirty(&run.state) {
			run.state.flushed = v.now.time
		}
	}
}

func (v *verifier) invalidate(r plan.Region) {
	if r.Size == 0 {
		return
	}
	v.cleanLines(r)
	for run := range v.banks[r.Memory].cells.within(r.Offset, end(r)) {
		c := &run.state
		if v.holdsDirty(c) {
			c.origin, c.flushed = dropped, v.now.time
			for list := c.views; list != nil; list = list.next {
				list.expired = true
			}
		}
		if v.inMemory(c) {
			c.fresh |= board.Only(v.now.core)
		}
	}
}
