package sdf3

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/inlay-dsp/inlay/engine/importer/internal/source"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// Limits on the phases of one actor, and on the entries of all lists together.
const (
	maxPhases  = 1 << 16
	maxEntries = 1 << 22
)

// sequence has a value for each phase, and repeats. It is never empty.
type sequence []int64

func (s sequence) constant() bool {
	return !slices.ContainsFunc(s, func(v int64) bool { return v != s[0] })
}

// parseCount accepts 12 and 12.0, but not 12.000, which some write for twelve thousand.
func parseCount(text string) (int64, bool) {
	n, err := strconv.ParseInt(strings.TrimSuffix(strings.TrimSpace(text), ".0"), 10, 64)
	return n, err == nil && n >= 0
}

// parseTime rounds a fraction up, so that no firing becomes free.
func parseTime(text string) (int64, bool) {
	if n, ok := parseCount(text); ok {
		return n, true
	}
	f, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return int64(math.Ceil(f)), err == nil && f >= 0 && f < 1<<62
}

func (c *converter) count(e *source.Element, attr string) int64 {
	n, ok := parseCount(e.Attr(attr))
	if !ok {
		c.log.Error(e.Place, fmt.Sprintf("%s is %q", attr, e.Attr(attr)), "write a whole number from 0 to 2^63-1, in digits alone")
		return 0
	}
	return n
}

func (c *converter) size(e *source.Element, attr string) int64 {
	n := c.count(e, attr)
	if c.bits {
		return n/8 + min(n%8, 1)
	}
	return n
}

// sequence reads a list such as 0,18*32,1, where n*v is v written n times.
func (c *converter) sequence(e *source.Element, attr string, parse func(string) (int64, bool)) sequence {
	text := e.Attr(attr)
	if strings.Contains(text, ";") {
		c.log.Error(e.Place, attr+" has start-up phases before a semicolon, so iterations differ", "keep the periodic phases, and give what the start-up leaves as initialTokens")
		return sequence{1}
	}
	var s sequence
	for entry := range strings.SplitSeq(text, ",") {
		times, value := "1", entry
		if before, after, found := strings.Cut(entry, "*"); found {
			times, value = before, after
		}
		n, timesOK := parseCount(times)
		v, valueOK := parse(value)
		if !timesOK || !valueOK || n == 0 {
			c.log.Error(e.Place, fmt.Sprintf("%s holds %q", attr, entry), "write a number that is not negative, or a list such as 0,18*32")
			return sequence{1}
		}
		if n > int64(maxPhases-len(s)) {
			c.tooManyPhases(e.Place)
			return sequence{1}
		}
		if _, whole := parseCount(value); !whole {
			c.log.Warn(source.Place{File: e.File}, "times that are not whole numbers are rounded up", "")
		}
		if !c.spend(e.Place, int(n)) {
			return sequence{1}
		}
		s = append(s, slices.Repeat(sequence{v}, int(n))...)
	}
	return s
}

// phases returns the least number after which all of an actor's lists start again.
func (c *converter) phases(a *actor) int {
	phases := max(1, len(a.time))
	for _, p := range a.ports {
		for step := phases; phases%len(p.rate) != 0; phases += step {
			if phases+step > maxPhases {
				c.tooManyPhases(a.at)
				return 1
			}
		}
	}
	return phases
}

func (c *converter) cycle(at source.Place, s sequence, phases int) []spec.Expr {
	if !c.spend(at, phases-len(s)) {
		return nil
	}
	list := make([]spec.Expr, phases)
	for i := range list {
		list[i] = spec.Int(s[i%len(s)])
	}
	return list
}

func (c *converter) spend(at source.Place, entries int) bool {
	if c.budget -= max(entries, 0); c.budget < 0 {
		c.log.Error(source.Place{File: at.File}, fmt.Sprintf("rates and times hold more than the limit of %d entries in all", maxEntries), "import a smaller graph")
	}
	return c.budget >= 0
}

func (c *converter) tooManyPhases(at source.Place) {
	c.log.Error(at, fmt.Sprintf("the actor has more than the limit of %d phases", maxPhases), "join phases into fewer, larger ones")
}
