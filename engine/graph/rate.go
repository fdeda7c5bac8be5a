package graph

import "sort"

// rate is how many tokens each firing moves through a port.
type rate struct {
	// period is the tokens of one firing, or of one turn through the phases. It may be unknown.
	period int64
	// starts holds the tokens that come before each phase, and is nil if the rate is constant.
	starts []int64
}

// before returns the tokens of the first k firings.
func (r rate) before(k int64) int64 {
	if r.starts == nil {
		return times(k, r.period)
	}
	phases := int64(len(r.starts))
	return plus(times(k/phases, r.period), r.starts[k%phases])
}

// of returns the tokens of firing k.
func (r rate) of(k int64) int64 {
	if r.starts == nil {
		return r.period
	}
	return r.before(k+1) - r.before(k)
}

// firings returns how many firings so many tokens are enough for, which is also the firing that moves the next token.
func (r rate) firings(tokens int64) int64 {
	turns, rest := tokens/r.period, tokens%r.period
	if r.starts == nil {
		return turns
	}
	phase := sort.Search(len(r.starts), func(i int) bool { return r.starts[i] > rest }) - 1
	return turns*int64(len(r.starts)) + int64(phase)
}
