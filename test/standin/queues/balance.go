package queues

import (
	"errors"
	"math/big"
)

// A vertex is an actor, or a delay that has a setter or a getter. Interfaces have none.
type vertex struct {
	// phases are the firings of one cycle, and cycles those of one run of the graph.
	phases, cycles int64
	terminals      []*terminal
}

// A terminal is one end of a FIFO.
type terminal struct {
	// vertex is nil at an interface.
	vertex *vertex
	// rates are tokens by phase.
	rates []int64
	peer  *terminal
	typ   Type
	end
}

// perCycle returns the tokens of one cycle, or of one firing of the subgraph at an interface.
func (t *terminal) perCycle() int64 {
	phases := int64(1)
	if t.vertex != nil {
		phases = t.vertex.phases
	}
	var total int64
	for phase := range phases {
		total += t.rates[phase%int64(len(t.rates))]
	}
	return total
}

// perRun returns the tokens that go through the terminal's FIFO in one run of its graph.
func (t *terminal) perRun() int64 {
	switch {
	case t.vertex != nil:
		return t.vertex.cycles * t.perCycle()
	case t.peer.vertex != nil:
		return t.peer.perRun()
	}
	return max(t.perCycle(), t.peer.perCycle())
}

// dead reports whether the vertex has ports, and no token ever goes through any.
func (v *vertex) dead() bool {
	for _, t := range v.terminals {
		if t.perCycle() > 0 && t.peer.perCycle() > 0 {
			return false
		}
	}
	return len(v.terminals) > 0
}

// balance gives each connected component the fewest cycles that empty its inputs and fill its outputs.
func balance(vertices []*vertex) error {
	for _, root := range vertices {
		if root.cycles > 0 || root.dead() {
			continue
		}
		ratios, err := component(root)
		if err != nil {
			return err
		}
		whole := big.NewRat(1, 1)
		for _, ratio := range ratios {
			whole.Mul(whole, new(big.Rat).SetInt(new(big.Rat).Mul(whole, ratio).Denom()))
		}
		scale := int64(1)
		for v, ratio := range ratios {
			v.cycles = ratio.Mul(ratio, whole).Num().Int64()
			for _, t := range v.terminals {
				if tokens := t.perRun(); t.peer.vertex == nil && tokens > 0 {
					scale = max(scale, (t.peer.perCycle()+tokens-1)/tokens)
				}
			}
		}
		for v := range ratios {
			v.cycles *= scale
		}
	}
	return nil
}

// component returns the cycles of each vertex that tokens tie to root, for one cycle of root.
func component(root *vertex) (map[*vertex]*big.Rat, error) {
	ratios := map[*vertex]*big.Rat{root: big.NewRat(1, 1)}
	for todo := []*vertex{root}; len(todo) > 0; todo = todo[1:] {
		for _, t := range todo[0].terminals {
			other := t.peer.vertex
			if other == nil || t.perCycle() == 0 && t.peer.perCycle() == 0 {
				continue
			}
			if t.perCycle() == 0 || t.peer.perCycle() == 0 {
				return nil, errors.New("a FIFO has a rate of 0 at one end only")
			}
			ratio := big.NewRat(t.perCycle(), t.peer.perCycle())
			ratio.Mul(ratio, ratios[todo[0]])
			if ratios[other] == nil {
				ratios[other] = ratio
				todo = append(todo, other)
			} else if ratios[other].Cmp(ratio) != 0 {
				return nil, errors.New("the rates are inconsistent")
			}
		}
	}
	return ratios, nil
}
