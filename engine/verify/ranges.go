package verify

import (
	"iter"
	"math"
	"slices"
)

// ranges gives a T to every address from 0 on. It is a sorted list of runs, cut into short pages.
type ranges[T any] struct {
	pages [][]run[T]
	// starts holds the first address of each page.
	starts []int64
}

type run[T any] struct {
	lo, hi int64
	state  T
}

const pageSize = 64

func newRanges[T any](state T) ranges[T] {
	return ranges[T]{pages: [][]run[T]{{{0, math.MaxInt64, state}}}, starts: []int64{0}}
}

// cut makes a run start at an address, and returns where that run is.
func (r *ranges[T]) cut(at int64) (page, index int) {
	page, found := slices.BinarySearch(r.starts, at)
	if found {
		return page, 0
	}
	page--
	runs := r.pages[page]
	for above := len(runs); above-index > 1; {
		if middle := (index + above) / 2; runs[middle].lo <= at {
			index = middle
		} else {
			above = middle
		}
	}
	if runs[index].lo == at {
		return page, index
	}
	runs = slices.Insert(runs, index+1, runs[index])
	runs[index].hi, runs[index+1].lo = at, at
	r.pages[page] = runs
	if index++; len(runs) < pageSize {
		return page, index
	}
	const half = pageSize / 2
	r.pages[page] = slices.Clone(runs[:half])
	r.pages = slices.Insert(r.pages, page+1, append(runs[:0], runs[half:]...))
	r.starts = slices.Insert(r.starts, page+1, runs[0].lo)
	return page + index/half, index % half
}

// within yields the runs that make up [lo,hi). Their states may be changed.
func (r *ranges[T]) within(lo, hi int64) iter.Seq[*run[T]] {
	return func(yield func(*run[T]) bool) {
		if lo >= hi {
			return
		}
		r.cut(hi)
		for page, index := r.cut(lo); ; page, index = page+1, 0 {
			for runs := r.pages[page]; index < len(runs); index++ {
				if runs[index].lo >= hi || !yield(&runs[index]) {
					return
				}
			}
		}
	}
}

// set makes [lo,hi) one run.
func (r *ranges[T]) set(lo, hi int64, state T) {
	page, index := r.cut(lo)
	if only := &r.pages[page][index]; only.hi == hi {
		only.state = state
		return
	}
	r.cut(hi)
	page, index = r.cut(lo)
	last, after := r.cut(hi)
	r.pages[page][index] = run[T]{lo, hi, state}
	if page == last {
		r.pages[page] = slices.Delete(r.pages[page], index+1, after)
		return
	}
	r.pages[page] = slices.Delete(r.pages[page], index+1, len(r.pages[page]))
	r.pages[last], r.starts[last] = slices.Delete(r.pages[last], 0, after), hi
	if last > page+1 {
		r.pages, r.starts = slices.Delete(r.pages, page+1, last), slices.Delete(r.starts, page+1, last)
	}
}
