// Package queues runs an app the plain way: a queue of bytes for each FIFO, and one firing at a time.
// It is what tests hold the engine to, so it shares only the evaluation of expressions and scripts with it.
// It has its own balance equations, hierarchy, delays and special actors, and expects a valid app.
package queues

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/inlay-dsp/inlay/engine/spec"
)

// ErrDeadlock is the error of an iteration that cannot end.
var ErrDeadlock = errors.New("deadlock")

// Network is an app with its hierarchy flattened. It holds the tokens that are in its queues.
type Network struct {
	// Actors are those that call C and fire at least once.
	Actors []*Actor
	// Types holds the size and alignment of each type that the app declares.
	Types map[string]Type

	nodes     []*node
	iteration int
}

// Type is a token type.
type Type struct{ Size, Align int64 }

// Actor is one use of a C function.
type Actor struct {
	// Name is the path, such as stereo/cost.
	Name string
	Spec *spec.Actor
	// Ports are the inputs, then the outputs.
	Ports  []Port
	Phases []Phase
	// Firings are those of one iteration.
	Firings int64
	// Ordered is true if the app asks that each firing ends before the next starts.
	Ordered bool
}

// Port is an input or an output.
type Port struct {
	*spec.Port
	Output bool
	Type   Type
}

// Phase is the shape of a firing, in bytes.
type Phase struct {
	// Sizes line up with Actor.Ports.
	Sizes   []int64
	Work    int64
	Matches []Match
}

// Match is one call of a script. In and Out index Actor.Ports.
type Match struct {
	Out, In                   int
	OutOffset, InOffset, Size int64
}

// Firing is what an actor is given. Its bytes are good only during the call.
type Firing struct {
	Actor     *Actor
	Iteration int
	// Index counts the actor's firings within the iteration.
	Index int64
	// Data lines up with Actor.Ports. The actor fills those of the outputs.
	Data [][]byte
	// After names the firings that made its void tokens.
	After []Origin
}

// Origin is a firing: its actor's place in Network.Actors, and its number from the start of the run.
type Origin struct{ Actor, Serial uint32 }

// Phase returns the number of the firing's phase.
func (f *Firing) Phase() int { return int(f.Index % int64(len(f.Actor.Phases))) }

// A void token travels as its Origin, with Actor counted from 1 so that initial tokens have none.
const voidSize = 8

// A node is whatever takes tokens from queues or adds them.
type node struct {
	name       string
	runs, done int64
	// try goes as far as it can with one run, and reports whether anything happened.
	try func(fire func(*Firing)) bool
}

// Iterate runs the next iteration, and calls fire for each firing.
func (n *Network) Iterate(fire func(*Firing)) error {
	for moved := true; moved; {
		moved = false
		for _, node := range n.nodes {
			for node.done < node.runs && node.try(fire) {
				moved = true
			}
		}
	}
	for _, node := range n.nodes {
		if node.done < node.runs {
			return fmt.Errorf("%w: %s runs %d times of %d", ErrDeadlock, node.name, node.done, node.runs)
		}
		node.done = 0
	}
	n.iteration++
	return nil
}

func (n *Network) add(name string, runs int64) *node {
	n.nodes = append(n.nodes, &node{name: name, runs: runs})
	return n.nodes[len(n.nodes)-1]
}

// An end is where a port meets its queue. Sizes are by phase, in the queue's bytes.
type end struct {
	queue *bytes.Buffer
	sizes []int64
	void  bool
}

func (e end) size(firing int64) int { return int(e.sizes[firing%int64(len(e.sizes))]) }

func ready(inputs []end, firing int64) bool {
	for _, in := range inputs {
		if in.queue.Len() < in.size(firing) {
			return false
		}
	}
	return true
}

func (e end) take(firing int64) []byte {
	data := e.queue.Next(e.size(firing))
	if e.queue.Len() == 0 {
		*e.queue = bytes.Buffer{} // the queues of a large app do not fit in memory all at once
	}
	return data
}

func (n *Network) addCall(actor *Actor, inputs, outputs []end) {
	n.Actors = append(n.Actors, actor)
	number, self := uint32(len(n.Actors)), n.add(actor.Name, actor.Firings)
	self.try = func(fire func(*Firing)) bool {
		if !ready(inputs, self.done) {
			return false
		}
		f := Firing{Actor: actor, Iteration: n.iteration, Index: self.done}
		for _, in := range inputs {
			data := in.take(f.Index)
			for ; in.void && len(data) > 0; data = data[voidSize:] {
				if from := binary.LittleEndian.Uint32(data); from > 0 {
					f.After = append(f.After, Origin{from - 1, binary.LittleEndian.Uint32(data[4:])})
				}
			}
			f.Data = append(f.Data, data)
		}
		for _, size := range actor.Phases[f.Phase()].Sizes[len(inputs):] {
			f.Data = append(f.Data, make([]byte, size))
		}
		fire(&f)
		for i, out := range outputs {
			data := f.Data[len(inputs)+i]
			for out.void && len(data) < out.size(f.Index) {
				data = binary.LittleEndian.AppendUint32(data, number)
				data = binary.LittleEndian.AppendUint32(data, uint32(int64(n.iteration)*actor.Firings+f.Index))
			}
			out.queue.Write(data)
		}
		self.done++
		return true
	}
}

// addSpecial lays the inputs end to end and deals them out as an endless cycle. A Roundbuffer deals only the last ones.
func (n *Network) addSpecial(name string, kind spec.Kind, runs int64, inputs, outputs []end) {
	self := n.add(name, runs)
	self.try = func(func(*Firing)) bool {
		if !ready(inputs, self.done) {
			return false
		}
		var all []byte
		for _, in := range inputs {
			all = append(all, in.take(self.done)...)
		}
		cursor := 0
		if kind == spec.Roundbuffer {
			cursor = len(all) - outputs[0].size(self.done)
		}
		for _, out := range outputs {
			for left := out.size(self.done); left > 0; {
				written, _ := out.queue.Write(all[cursor:min(len(all), cursor+left)])
				left, cursor = left-written, (cursor+written)%len(all)
			}
		}
		self.done++
		return true
	}
}

// A move takes bytes from a queue, or else from a constant, and adds them to another queue, or else drops them.
type move struct {
	from, to *bytes.Buffer
	constant []byte
	size     int64
}

// addMover makes the moves in turn. Unlike an actor, it passes each token on as soon as it has it.
func (n *Network) addMover(name string, runs int64, moves ...move) {
	self := n.add(name, runs)
	next, moved := 0, int64(0)
	self.try = func(func(*Firing)) bool {
		m := moves[next]
		data := m.constant
		if m.from != nil {
			data = end{queue: m.from, sizes: []int64{m.size - moved}}.take(0)
		}
		if m.to != nil {
			m.to.Write(data)
		}
		if moved += int64(len(data)); moved < m.size {
			return len(data) > 0
		}
		if next, moved = (next+1)%len(moves), 0; next == 0 {
			self.done++
		}
		return true
	}
}
