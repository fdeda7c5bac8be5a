package lower

import (
	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/merge"
	"github.com/inlay-dsp/inlay/engine/plan"
)

// addPools adds an object for each pool of arrays, and keeps the delays that shutdown reads where one core sees them.
func (p *Program) addPools() {
	arrays, g := p.in.Arrays, p.in.Graph
	if arrays == nil {
		return
	}
	for _, left := range arrays.Left {
		head := p.Head(left.Delay).Object
		for turn := range p.Period {
			o := &p.Objects[p.At(head, turn)]
			o.Coherent, o.Cores = true, o.Cores|board.Only(arrays.Cores.First())
		}
	}
	for _, pool := range arrays.Pools {
		p.Pools = append(p.Pools, ObjectID(len(p.Objects)))
		p.Objects = append(p.Objects, Object{
			Object: merge.Object{Size: pool.Size, Align: pool.Align, Pin: g.Types[pool.Type].Array.Memory},
			Cores:  arrays.Cores, Coherent: true, Forever: true,
		})
	}
}

// Head returns the place of the head of a delay that is not cut.
func (p *Program) Head(delay int) Place { return p.whole(p.in.Graph.Delays[delay].Head) }

// Arrays returns what the pools were made from, or nil.
func (p *Program) Arrays() *plan.Arrays { return p.in.Arrays }
