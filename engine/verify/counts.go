package verify

import (
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// The replay shows that each call gets the descriptors that FIFO order promises. So references are right if the books
// of every descriptor balance: it brings one for each call that gets it in this iteration, and as many as the delays
// that it enters are said to hold. Shutdown releases those, so nothing is left.

// An account is a descriptor where it enters the iteration: from a call, from a Fill, or at the head of a delay.
type account struct {
	buffer graph.BufferID
	index  int64
	// brings is the references that the plan gives it.
	brings  int64
	readers []*entry
	// carried are the accounts that it is in the next iteration, and was the one that it was in the last.
	carried []*account
	was     *account
	isHead  bool
	// made is the output that it once was, or nil if it is always empty.
	made   *account
	traced bool
}

// An entry is one token at an input of a call.
type entry struct {
	*account
	firing graph.FiringID
	port   int
}

type books struct {
	*plan.Plan
	// tokens line up with the buffers.
	tokens [][]*account
	all    []*account
}

func isPooled(g *graph.Graph, b graph.BufferID) bool {
	return b != graph.NoBuffer && g.Buffers[b].Fifo != graph.NoFifo && g.Types[g.Fifos[g.Buffers[b].Fifo].Type].Pooled()
}

// openBooks returns nil if there is nothing to count.
func openBooks(p *plan.Plan) (*books, error) {
	g := p.Graph
	if p.Arrays == nil {
		if i := slices.IndexFunc(g.Fifos, func(f graph.Fifo) bool { return g.Types[f.Type].Pooled() }); i >= 0 {
			return nil, fmt.Errorf("the arrays of %s are not counted", g.Fifos[i].From)
		}
		return nil, nil
	}
	if len(p.Arrays.Counts) != len(g.Firings) {
		return nil, fmt.Errorf("there are counts for %d firings of %d", len(p.Arrays.Counts), len(g.Firings))
	}
	b := &books{Plan: p, tokens: make([][]*account, len(g.Buffers))}
	for _, d := range g.Delays {
		for _, a := range b.open(d.Head) {
			a.isHead = true
		}
	}
	for f := range graph.FiringID(len(g.Firings)) {
		if err := b.post(f); err != nil {
			return nil, fmt.Errorf("%s: %w", g.FiringName(f), err)
		}
	}
	for _, d := range g.Delays {
		for i, head := range b.tokens[d.Head] {
			head.was = b.tokens[d.Tail][i]
			head.was.carried = append(head.was.carried, head)
		}
	}
	for _, left := range p.Arrays.Left {
		if left.Delay < 0 || left.Delay >= len(g.Delays) || len(left.Heads) != len(p.Iterations) {
			return nil, fmt.Errorf("shutdown has no place for delay %d after some iteration", left.Delay)
		}
		for _, run := range left.Runs {
			if err := credit(b.tokens[g.Delays[left.Delay].Head], run); err != nil {
				return nil, fmt.Errorf("shutdown: %w", err)
			}
		}
	}
	return b, b.balance()
}

func (b *books) open(buffer graph.BufferID) []*account {
	if !isPooled(b.Graph, buffer) {
		return nil
	}
	for i := range b.Graph.Buffers[buffer].Size / graph.DescriptorSize {
		b.tokens[buffer] = append(b.tokens[buffer], &account{buffer: buffer, index: i})
	}
	b.all = append(b.all, b.tokens[buffer]...)
	return b.tokens[buffer]
}

func credit(accounts []*account, run plan.Run) error {
	if run.First < 0 || run.Tokens <= 0 || run.First+run.Tokens > int64(len(accounts)) || run.References <= 0 {
		return fmt.Errorf("%d references are counted for %d tokens from %d, and there are %d descriptors", run.References, run.Tokens, run.First, len(accounts))
	}
	for _, a := range accounts[run.First : run.First+run.Tokens] {
		a.brings += run.References
	}
	return nil
}

// post follows the descriptors through one firing.
func (b *books) post(f graph.FiringID) error {
	g, firing := b.Graph, &b.Graph.Firings[f]
	if firing.Kind == graph.Call {
		return b.postCall(f)
	}
	if firing.Kind == graph.Fill {
		b.open(firing.Out[0])
	}
	for _, m := range firing.Matches {
		if out := firing.Out[m.Out]; isPooled(g, out) {
			b.tokens[out] = append(b.tokens[out], b.tokens[firing.In[m.In]][m.InOffset/graph.DescriptorSize:][:m.Size/graph.DescriptorSize]...)
		}
	}
	return nil
}

func (b *books) postCall(f graph.FiringID) error {
	g, firing := b.Graph, &b.Graph.Firings[f]
	counts := b.Arrays.Counts[f]
	for i, out := range firing.Out {
		accounts := b.open(out)
		for _, a := range accounts {
			a.made, a.traced = a, true
		}
		for ; len(counts) > 0 && counts[0].Port == len(firing.In)+i; counts = counts[1:] {
			if err := credit(accounts, counts[0].Run); err != nil {
				return err
			}
		}
	}
	for i, in := range firing.In {
		port := &g.Actors[firing.Actor].Inputs[i]
		if !isPooled(g, in) || port.Access == spec.Unused {
			continue
		}
		for _, a := range b.tokens[in] {
			a.readers = append(a.readers, &entry{a, f, i})
		}
		// The runtime takes over the references of an input that is written.
		if port.Writes {
			continue
		}
		if len(counts) == 0 || counts[0] != (plan.Count{Port: i, Run: plan.Run{Tokens: int64(len(b.tokens[in])), References: 1}}) {
			return fmt.Errorf("it does not release each array of %s once, after it has retained its outputs", port.Name)
		}
		counts = counts[1:]
	}
	if len(counts) > 0 {
		return fmt.Errorf("it counts port %d out of turn, or has no references there", counts[0].Port)
	}
	return nil
}

// origin returns the output that a descriptor once was. One that goes round a cycle of delays has none.
func (a *account) origin() *account {
	if !a.traced && a.was != nil {
		a.traced = true
		a.made = a.was.origin()
	}
	return a.made
}

func (b *books) balance() error {
	for _, a := range b.all {
		owes := int64(len(a.readers))
		for _, next := range a.carried {
			owes += next.brings
		}
		if a.origin() != nil && a.brings != owes {
			fault := "it leaks"
			if a.brings < owes {
				fault = "it is released too soon"
			}
			return fmt.Errorf("token %d of %s has %d references, and %d are released: %s", a.index, b.Graph.BufferName(a.buffer), a.brings, owes, fault)
		}
	}
	return nil
}
