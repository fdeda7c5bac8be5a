package search

import (
	"testing"

	"github.com/inlay-dsp/inlay/engine/allocate"
)

func TestOnlyAHugeGraphThatFitsIsLeftAboveItsBound(t *testing.T) {
	const bound = 1 << 20
	for _, c := range []struct {
		size        int
		gap, excess int64
		tight       bool
	}{
		{hugeGraph, 0, 0, true},
		{hugeGraph, 1, 0, false},
		{hugeGraph + 1, 1024, 0, true},
		{hugeGraph + 1, 1025, 0, false},
		{hugeGraph + 1, 1, 1, false},
	} {
		s := searcher{size: c.size}
		if got := s.tight(&trial{bound: bound, footprint: bound + c.gap, layout: &allocate.Layout{Excess: c.excess}}); got != c.tight {
			t.Errorf("%+v: tight is %v", c, got)
		}
	}
}
