// Package spans maps ranges of addresses to values.
package spans

import (
	"slices"
	"sort"
)

// chunkSize bounds the runs that an insertion shifts, so that a map of a million runs stays quick.
const chunkSize = 128

// Run is the addresses from Lo up to Hi, and their value.
type Run[T any] struct {
	Lo, Hi int64
	Value  T
}

// Map holds runs that do not overlap. The zero Map is empty.
type Map[T any] struct {
	// chunks are sorted, and none is empty.
	chunks [][]Run[T]
	count  int
}

// Len returns the number of runs.
func (m *Map[T]) Len() int { return m.count }

// seek returns the place of the first run that ends after at.
func (m *Map[T]) seek(at int64) (chunk, index int) {
	chunk = sort.Search(len(m.chunks), func(c int) bool { return m.chunks[c][len(m.chunks[c])-1].Hi > at })
	if chunk == len(m.chunks) {
		return chunk, 0
	}
	runs := m.chunks[chunk]
	return chunk, sort.Search(len(runs), func(i int) bool { return runs[i].Hi > at })
}

// All yields every run in order of address.
func (m *Map[T]) All(yield func(Run[T]) bool) {
	for _, runs := range m.chunks {
		for _, r := range runs {
			if !yield(r) {
				return
			}
		}
	}
}

// Visit shows the runs that touch the range from lo to hi, uncut, until visit returns false. It must not change their ends.
func (m *Map[T]) Visit(lo, hi int64, visit func(*Run[T]) bool) {
	for c, i := m.seek(lo); c < len(m.chunks) && lo < hi; c, i = c+1, 0 {
		for runs := m.chunks[c]; i < len(runs); i++ {
			if runs[i].Lo >= hi || !visit(&runs[i]) {
				return
			}
		}
	}
}

// Within appends the runs between lo and hi to list, cut to that range.
func (m *Map[T]) Within(list []Run[T], lo, hi int64) []Run[T] {
	m.Visit(lo, hi, func(r *Run[T]) bool {
		list = append(list, Run[T]{max(r.Lo, lo), min(r.Hi, hi), r.Value})
		return true
	})
	return list
}

// Cover is Within, with a run of the value gap wherever the map has none.
func (m *Map[T]) Cover(list []Run[T], lo, hi int64, gap T) []Run[T] {
	m.Visit(lo, hi, func(r *Run[T]) bool {
		if r.Lo > lo {
			list = append(list, Run[T]{lo, r.Lo, gap})
		}
		list = append(list, Run[T]{max(r.Lo, lo), min(r.Hi, hi), r.Value})
		lo = r.Hi
		return true
	})
	if lo < hi {
		list = append(list, Run[T]{lo, hi, gap})
	}
	return list
}

// Set gives one value to the addresses from lo up to hi.
func (m *Map[T]) Set(lo, hi int64, value T) {
	if lo >= hi {
		return
	}
	c, i := m.seek(lo)
	if c < len(m.chunks) && m.chunks[c][i].Lo == lo && m.chunks[c][i].Hi == hi {
		m.chunks[c][i].Value = value
		return
	}
	m.Clear(lo, hi)
	m.insert(Run[T]{lo, hi, value})
}

// Clear removes the addresses from lo up to hi.
func (m *Map[T]) Clear(lo, hi int64) {
	for lo < hi {
		c, i := m.seek(lo)
		if c == len(m.chunks) || m.chunks[c][i].Lo >= hi {
			return
		}
		runs := m.chunks[c]
		if first := runs[i]; first.Lo < lo {
			runs[i].Hi = lo
			if first.Hi > hi {
				m.insert(Run[T]{hi, first.Hi, first.Value})
			}
			continue
		}
		j := i
		for j < len(runs) && runs[j].Hi <= hi {
			j++
		}
		if j < len(runs) && runs[j].Lo < hi {
			runs[j].Lo = hi
		}
		m.count -= j - i
		if m.chunks[c] = slices.Delete(runs, i, j); len(m.chunks[c]) == 0 {
			m.chunks = slices.Delete(m.chunks, c, c+1)
		}
		if j < len(runs) {
			return
		}
	}
}

// insert adds a run where there is none.
func (m *Map[T]) insert(r Run[T]) {
	m.count++
	if len(m.chunks) == 0 {
		m.chunks = append(m.chunks, []Run[T]{r})
		return
	}
	c, i := m.seek(r.Lo)
	if c == len(m.chunks) {
		c, i = c-1, len(m.chunks[c-1])
	}
	runs := slices.Insert(m.chunks[c], i, r)
	if m.chunks[c] = runs; len(runs) >= chunkSize {
		m.chunks[c] = runs[:chunkSize/2]
		m.chunks = slices.Insert(m.chunks, c+1, slices.Clone(runs[chunkSize/2:]))
	}
}
