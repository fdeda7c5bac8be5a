// Package spans maps ranges of addresses to values.
package spans

import "slices"

// chunkSize bounds the runs that an insertion shifts, so that a map of a million runs stays quick.
const chunkSize = 128

// Wide is the number of runs from which a range that is read again is worth remembering.
const Wide = 8

// Run is the addresses from Lo up to Hi, and their value.
type Run[T any] struct {
	Lo, Hi int64
	Value  T
}

// Map holds runs that do not overlap. The zero Map is empty. Even reading it is for one goroutine at a time.
type Map[T any] struct {
	// chunks are sorted, and none is empty.
	chunks [][]Run[T]
	// chunk and index are where the last search ended.
	chunk, index int32
}

// seek returns the place of the first run that ends after at. It tries the last place and the one after it
// first, since most accesses go through a map in order.
func (m *Map[T]) seek(at int64) (chunk, index int) {
	if chunk, index = int(m.chunk), int(m.index); chunk < len(m.chunks) && index < len(m.chunks[chunk]) {
		runs := m.chunks[chunk]
		if runs[index].Lo <= at && at < runs[index].Hi {
			return chunk, index
		}
		if index+1 < len(runs) && runs[index].Hi <= at && at < runs[index+1].Hi {
			m.index++
			return chunk, index + 1
		}
	}
	chunk, index = 0, 0
	for end := len(m.chunks); chunk < end; {
		mid := (chunk + end) / 2
		if runs := m.chunks[mid]; runs[len(runs)-1].Hi > at {
			end = mid
		} else {
			chunk = mid + 1
		}
	}
	if chunk == len(m.chunks) {
		return chunk, 0
	}
	runs := m.chunks[chunk]
	for end := len(runs); index < end; {
		if mid := (index + end) / 2; runs[mid].Hi > at {
			end = mid
		} else {
			index = mid + 1
		}
	}
	m.chunk, m.index = int32(chunk), int32(index)
	return chunk, index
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
		// Runs that come in order would leave half of every chunk empty.
		keep := max(chunkSize/2, min(i, chunkSize-2))
		m.chunks[c] = runs[:keep]
		m.chunks = slices.Insert(m.chunks, c+1, append(make([]Run[T], 0, chunkSize), runs[keep:]...))
	}
}
