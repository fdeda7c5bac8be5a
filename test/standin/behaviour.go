package standin

import (
	"encoding/binary"

	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/test/standin/queues"
)

// A Piece says what a stand-in writes to Size bytes of the output Port, from Offset on.
// Later pieces go over earlier ones.
type Piece struct {
	Port         int
	Offset, Size int64
	// The bytes are those of port Source from SourceOffset on if Copied, and otherwise noise
	// that depends on the firing and on that place.
	Source       int
	SourceOffset int64
	Copied       bool
}

// Pieces returns outputs that keep the actor's promises whichever matches are applied, and are otherwise all different.
func Pieces(actor *queues.Actor, phase *queues.Phase) []Piece {
	var pieces []Piece
	add := func(m queues.Match, lo, hi int64, copied bool) {
		shift := m.InOffset - m.OutOffset
		lo, hi = max(lo, 0), min(hi, phase.Sizes[m.Out])
		if copied {
			lo, hi = max(lo, -shift), min(hi, phase.Sizes[m.In]-shift)
		}
		if lo < hi {
			pieces = append(pieces, Piece{m.Out, lo, hi - lo, m.In, lo + shift, copied})
		}
	}
	for i, port := range actor.Ports {
		if port.Output {
			add(queues.Match{Out: i, In: i}, 0, phase.Sizes[i], false)
		}
	}
	// An applied match also puts unmatched bytes over the input, where they must not change it.
	for _, m := range phase.Matches {
		if actor.Ports[m.In].Access == spec.ReadOnly {
			add(m, 0, phase.Sizes[m.Out], true)
		}
	}
	for _, m := range phase.Matches {
		add(m, m.OutOffset, m.OutOffset+m.Size, false)
		if actor.Ports[m.In].Access == spec.ReadOnly {
			add(m, m.OutOffset, m.OutOffset+m.Size, true)
		}
	}
	return pieces
}

// Produce fills the outputs of a firing. Each seed gives other noise.
func Produce(f *queues.Firing, pieces []Piece, seed uint64) {
	for _, p := range pieces {
		to := f.Data[p.Port][p.Offset:][:p.Size]
		if p.Copied {
			copy(to, f.Data[p.Source][p.SourceOffset:])
		} else {
			noise(to, Mix(seed, uint64(p.Source)), p.SourceOffset)
		}
	}
}

// Mix, noise and digest are the same as in standin.c.

// Mix folds a word into a hash.
func Mix(hash, word uint64) uint64 {
	hash = (hash + word + 1) * 0x9e3779b97f4a7c15
	hash = (hash ^ hash>>29) * 0xbf58476d1ce4e5b9
	return hash ^ hash>>32
}

// noise writes the bytes of an endless stream, from an offset that may be negative.
func noise(to []byte, stream uint64, offset int64) {
	for at := uint64(offset); len(to) > 0; {
		var word [8]byte
		binary.LittleEndian.PutUint64(word[:], Mix(stream, at/8))
		n := copy(to, word[at%8:])
		to, at = to[n:], at+uint64(n)
	}
}

// digest folds bytes into a hash.
func digest(hash uint64, data []byte) uint64 {
	for len(data) > 0 {
		var word [8]byte
		data = data[copy(word[:], data):]
		hash = Mix(hash, binary.LittleEndian.Uint64(word[:]))
	}
	return hash
}
