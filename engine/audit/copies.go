package audit

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
)

// An actor that cuts a picture into slices does not work in place, but most of its output is copied from its input.
// With random inputs, those stretches can be read off: eight random bytes occur in only one place. The long ones
// become matches, and are stretched over what lies between them, as padding is. Probes then judge the guess.

const (
	window      = 8
	mostSamples = 256
)

// guessCopies returns matches that cover the output, or nil if it is not mostly a copy of the input.
// The calls had different random inputs, so that a stretch hardly ever seems to go on by chance.
func guessCopies(first, second *outcome, out, in int) []match {
	from, to := first.call.ports[in].tokens, first.port(out)
	otherFrom, otherTo := second.call.ports[in].tokens, second.port(out)
	copied := func(o, i int) bool {
		return i >= 0 && i < len(from) && o < len(to) && to[o] == from[i] && otherTo[o] == otherFrom[i]
	}
	var found []match
	var longest int64
	for at, done := 0, 0; at+window <= len(to) && len(found) < mostSamples; {
		source := bytes.Index(from, to[at:at+window])
		if source < 0 || !copied(at, source) {
			at += max(window, len(to)/mostSamples)
			continue
		}
		start, shift := at, source-at
		for start > done && copied(start-1, start-1+shift) {
			start--
		}
		for copied(at, at+shift) {
			at++
		}
		found = append(found, match{out, in, int64(start), int64(start + shift), int64(at - start)})
		done, longest = at, max(longest, int64(at-start))
	}
	found = slices.DeleteFunc(found, func(m match) bool { return 2*m.size <= longest })
	var covered int64
	for _, m := range found {
		covered += m.size
	}
	if 2*covered <= int64(len(to)) {
		return nil
	}
	found[0].outOffset, found[0].inOffset = 0, found[0].inOffset-found[0].outOffset
	end := int64(len(to))
	for i := range slices.Backward(found) {
		found[i].size, end = end-found[i].outOffset, found[i].outOffset
	}
	return found
}

// script writes matches between two ports, as a loop if they are evenly spaced.
func (c *call) script(matches []match) string {
	out, in, first := c.ports[matches[0].out].Name, c.ports[matches[0].in].Name, matches[0]
	var lines []string
	even := len(matches) > 2
	for i, m := range matches {
		lines = append(lines, fmt.Sprintf("match_bytes(%q, %d, %q, %d, %d)", out, m.outOffset, in, m.inOffset, m.size))
		even = even && m.size == first.size && m.inOffset-first.inOffset == int64(i)*(matches[1].inOffset-first.inOffset)
	}
	if !even {
		return strings.Join(lines, "; ")
	}
	return fmt.Sprintf("for i in range(%d): match_bytes(%q, i*%d, %q, %d + i*%d, %[3]d)", len(matches), out, first.size, in, first.inOffset, matches[1].inOffset-first.inOffset)
}
