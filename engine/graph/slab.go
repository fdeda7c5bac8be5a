package graph

// slab cuts many short lists from few allocations.
type slab[T any] struct {
	// open is the list that is being built. Its capacity is what is left of the current block.
	open []T
	// block is the size of the last block. Each is larger, up to a limit, so that small graphs stay small.
	block int
}

// grow makes room for n more values in the open list.
func (s *slab[T]) grow(n int) {
	if need := len(s.open) + n; need > cap(s.open) {
		const largest = 1 << 14
		s.block = min(2*s.block+16, largest)
		s.open = append(make([]T, 0, max(s.block, need, 2*len(s.open))), s.open...)
	}
}

func (s *slab[T]) push(v T) {
	s.grow(1)
	s.open = append(s.open, v)
}

// finish returns what was pushed since it was last called.
func (s *slab[T]) finish() []T {
	n := len(s.open)
	if n == 0 {
		return nil
	}
	list := s.open[:n:n]
	s.open = s.open[n:]
	return list
}

// take returns a list of n zero values.
func (s *slab[T]) take(n int) []T {
	s.grow(n)
	s.open = s.open[:n]
	return s.finish()
}

// of returns a list of one value.
func (s *slab[T]) of(v T) []T {
	s.push(v)
	return s.finish()
}
