package verify

import (
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
)

// A pool cannot run out if all that may take storage has a slot, and whoever may hold the storage of one tenant is
// over, by the waits of the plan, before the next tenant of that slot starts.

// A holder is something that may share a block, and hands it on to others: an account, or with none, an input of a call.
type holder struct {
	*account
	firing graph.FiringID
	port   int
}

// A stay is the last call of each core that may hold some storage, and whether a delay may hold it after them.
type stay struct {
	calls   []graph.FiringID
	carried bool
}

// heirs returns who may get a holder's storage from it.
func (b *books) heirs(h holder) (heirs []holder) {
	if h.account != nil {
		for _, reader := range h.readers {
			heirs = append(heirs, holder{firing: reader.firing, port: reader.port})
		}
		for _, next := range h.carried {
			if next.brings > 0 {
				heirs = append(heirs, holder{account: next})
			}
		}
		return heirs
	}
	firing := &b.Graph.Firings[h.firing]
	for out, inputs := range b.Graph.Actors[firing.Actor].Views {
		if firing.Out[out] != graph.NoBuffer && slices.Contains(inputs, h.port) {
			for _, a := range b.tokens[firing.Out[out]] {
				heirs = append(heirs, holder{account: a})
			}
		}
	}
	return heirs
}

func (v *verifier) extend(s *stay, more stay) {
	s.carried = s.carried || more.carried
	for _, f := range more.calls {
		s.calls = v.keepLast(s.calls, f)
	}
}

func (v *verifier) stayOf(h holder, known map[holder]stay) stay {
	s, ok := known[h]
	if ok {
		return s
	}
	if h.account == nil {
		s.calls = []graph.FiringID{h.firing}
	}
	for _, heir := range v.books.heirs(h) {
		if heir.account != nil && heir.isHead {
			s.carried = true
		} else {
			v.extend(&s, v.stayOf(heir, known))
		}
	}
	known[h] = s
	return s
}

// isAlone reports whether the one call that gets an output is sure to have its storage to itself.
func (b *books) isAlone(a *account, known map[holder]int) bool {
	buffer := &b.Graph.Buffers[a.buffer]
	actor := &b.Graph.Actors[b.Graph.Firings[buffer.Producer].Actor]
	return a.brings == 1 && !slices.ContainsFunc(actor.Views[buffer.ProducerPort], func(in int) bool {
		input := holder{firing: buffer.Producer, port: in}
		if _, ok := known[input]; !ok {
			known[input] = len(b.heirs(input))
		}
		return !actor.Inputs[in].Writes || known[input] > 1
	})
}

// A claim is a token for which a call may take storage from the pool of a type.
type claim struct {
	holder
	taker graph.FiringID
	typ   graph.TypeID
}

type tokenID struct {
	buffer graph.BufferID
	index  int64
}

func (b *books) claims() map[tokenID][]claim {
	g, claims, views := b.Graph, map[tokenID][]claim{}, map[holder]int{}
	for f := range graph.FiringID(len(g.Firings)) {
		firing := &g.Firings[f]
		for i := 0; firing.Kind == graph.Call && i < len(firing.In)+len(firing.Out); i++ {
			port := portOf(g, firing, i)
			if !isPooled(g, port.buffer) {
				continue
			}
			for index, a := range b.tokens[port.buffer] {
				id := tokenID{port.buffer, int64(index)}
				if port.Allocates {
					claims[id] = append(claims[id], claim{holder{account: a}, f, port.Type})
				} else if port.Writes && a.origin() != nil && !b.isAlone(a.origin(), views) {
					claims[id] = append(claims[id], claim{holder{firing: f, port: i}, f, port.Type})
				}
			}
		}
	}
	return claims
}

func (v *verifier) checkTenants() error {
	arrays, claims, stays := v.plan.Arrays, v.books.claims(), map[holder]stay{}
	takers := make([]claim, len(arrays.Tenants))
	byPool := make([][]holder, len(arrays.Pools))
	for i, t := range arrays.Tenants {
		id := tokenID{t.Buffer, t.Token}
		// A buffer that goes from one call to another may have a claim at each end, and the producer's comes first.
		if len(claims[id]) == 0 || t.Pool < 0 || t.Pool >= len(arrays.Pools) || arrays.Pools[t.Pool].Type != claims[id][0].typ {
			return fmt.Errorf("tenant %d takes nothing from pool %d", i, t.Pool)
		}
		takers[i], byPool[t.Pool] = claims[id][0], append(byPool[t.Pool], claims[id][0].holder)
		if claims[id] = claims[id][1:]; len(claims[id]) == 0 {
			delete(claims, id)
		}
	}
	if len(claims) > 0 {
		return fmt.Errorf("%d tokens may take storage, and have no slot", len(claims))
	}
	slots := make([]map[int64]stay, len(arrays.Pools))
	for i, pool := range arrays.Pools {
		if slots[i] = v.slotsAtDawn(byPool[i], stays); int64(len(slots[i])) > pool.Needed {
			return fmt.Errorf("the delays may hold %d arrays of %s, and its pool has %d slots", len(slots[i]), v.graph.Types[pool.Type].Name, pool.Needed)
		}
	}
	for i, t := range arrays.Tenants {
		if err := v.checkVacant(t, takers[i].taker, slots[t.Pool][t.Slot]); err != nil {
			return fmt.Errorf("slot %d of the pool of %s: %w", t.Slot, v.graph.Types[takers[i].typ].Name, err)
		}
		s := stay{calls: []graph.FiringID{takers[i].taker}}
		v.extend(&s, v.stayOf(takers[i].holder, stays))
		slots[t.Pool][t.Slot] = s
	}
	return nil
}

func (v *verifier) checkVacant(t plan.Tenant, taker graph.FiringID, last stay) error {
	if t.Slot < 0 || t.Slot >= v.plan.Arrays.Pools[t.Pool].Needed || last.carried {
		return fmt.Errorf("%s needs it, and it does not exist or is held by a delay", v.graph.FiringName(taker))
	}
	for _, f := range last.calls {
		if err := v.checkBefore(f, taker); err != nil {
			return err
		}
	}
	return nil
}

// slotsAtDawn returns the slots that the delays may hold. There is one for each token that the storage of the pool can
// get to, unless there are fewer blocks: each source has one for every delay on its longest way.
func (v *verifier) slotsAtDawn(sources []holder, stays map[holder]stay) map[int64]stay {
	endless, ways := len(v.books.all), map[holder]int{}
	var heads []*account
	var longest func(holder) int
	longest = func(h holder) int {
		way, ok := ways[h]
		if ok {
			return way
		}
		ways[h] = endless
		for _, heir := range v.books.heirs(h) {
			way = max(way, longest(heir))
		}
		if h.account != nil && h.isHead {
			way, heads = way+1, append(heads, h.account)
		}
		ways[h] = way
		return way
	}
	blocks := 0
	for _, source := range sources {
		blocks = min(blocks+longest(source), endless)
	}
	slices.SortFunc(heads, func(a, b *account) int {
		return slices.Compare([]int64{int64(a.buffer), a.index}, []int64{int64(b.buffer), b.index})
	})
	slots := map[int64]stay{}
	var all stay
	for i, head := range heads {
		slots[int64(i)] = v.stayOf(holder{account: head}, stays)
		v.extend(&all, slots[int64(i)])
	}
	if blocks < len(heads) {
		clear(slots)
		for i := range int64(blocks) {
			slots[i] = all
		}
	}
	return slots
}
