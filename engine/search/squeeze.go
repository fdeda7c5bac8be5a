package search

import "context"

const (
	// mostSqueezes bounds the further refinements of an app that does not fit.
	mostSqueezes = 4
	// They are not tried on a refined schedule that still needs more than hopeless times the board's memory.
	hopeless = 2
)

// finish packs a trial with full effort, and squeezes it if it does not fit.
func (s *searcher) finish(ctx context.Context, t *trial) (*trial, error) {
	t, err := s.polish(ctx, t)
	if err != nil || !s.squeezable(t) {
		return t, err
	}
	if t.squeezed == nil {
		t.squeezed, err = s.squeeze(ctx, t)
	}
	return t.squeezed, err
}

// rescue squeezes best if it does not fit, and likewise its rivals, which may then overtake it.
func (s *searcher) rescue(ctx context.Context, best *trial, rivals []*trial) (*trial, error) {
	for _, t := range append([]*trial{best}, rivals...) {
		if !s.squeezable(t) || s.unbeatable(best) {
			continue
		}
		t, err := s.finish(ctx, t)
		if err != nil {
			return nil, err
		}
		best = better(best, t)
	}
	return best, nil
}

func (s *searcher) squeezable(t *trial) bool {
	var capacity int64
	for i := range s.board.Memories {
		capacity += s.board.Memories[i].Capacity()
	}
	return t.layout.Excess > 0 && s.refinable() && s.floor <= capacity && t.bound/hopeless <= capacity
}

// squeeze refines a schedule further. Any gain counts, and walks go on while they bring one.
func (s *searcher) squeeze(ctx context.Context, start *trial) (*trial, error) {
	now, idle := start, 0
	for seed := uint64(1); seed <= mostSqueezes && idle < 2 && now.layout.Excess > 0; seed++ {
		next, err := s.walk(ctx, now, seed)
		if err != nil {
			return nil, err
		}
		if idle++; next != now {
			now, idle = next, 0
		}
	}
	now, err := s.polish(ctx, now)
	return better(start, now), err
}
