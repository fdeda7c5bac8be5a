package search

import (
	"cmp"
	"context"
	"slices"
)

const (
	// A layout is loosened if it is more than 1/looseGap above its bound.
	looseGap = 25
	// It is packed with full effort after this many merges are given up, then after looseGrowth times as many, and so on.
	firstLoosened = 2
	looseGrowth   = 3
	mostLoosened  = 18
)

// loosen gives up the largest merges that the bound can do without. What that saves shows only in a full packing,
// so a descent misses it: the pieces that are set free fill holes in which their object had no room.
func (s *searcher) loosen(ctx context.Context, best *trial) (*trial, error) {
	now, left := best, max(leastTrials, mergeBudget/s.size)
	loosened, due := 0, firstLoosened
	for _, l := range s.largestLevers() {
		if left == 0 || due > mostLoosened || best.footprint-best.bound <= best.bound/looseGap {
			break
		}
		p, changed := s.set(now.policy, l, true)
		if !changed {
			continue
		}
		left--
		t, err := s.try(ctx, now.timing, p, nil)
		if err != nil {
			return nil, err
		}
		if t.bound > best.bound || t.copied == now.copied {
			continue
		}
		if now, loosened = t, loosened+1; loosened == due {
			if t, err = s.polish(ctx, t); err != nil {
				return nil, err
			}
			best, due = better(best, t), due*looseGrowth
		}
	}
	return best, nil
}

// largestLevers returns the levers of single firings, those that match most bytes first.
func (s *searcher) largestLevers() []lever {
	bytes := func(l lever) (sum int64) {
		for _, match := range s.graph.Firings[l.firings[0]].Matches {
			sum += match.Size
		}
		return sum
	}
	singles := slices.DeleteFunc(slices.Clone(s.levers()), func(l lever) bool { return len(l.firings) != 1 })
	slices.SortStableFunc(singles, func(a, b lever) int { return cmp.Compare(bytes(b), bytes(a)) })
	return singles
}
