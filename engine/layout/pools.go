package layout

import "github.com/inlay-dsp/inlay/engine/plan"

// Pool is the storage of the arrays of one type.
type Pool struct {
	Type string `json:"type"`
	Region
	// Slots each hold one array of the largest size, or several smaller. NeededSlots are enough whatever the extents.
	Slots       int64 `json:"slots"`
	NeededSlots int64 `json:"neededSlots"`
	SlotSize    int64 `json:"slotSize"`
}

func (s *Summary) addPools(p *plan.Plan) {
	for _, pool := range p.Pools() {
		s.Pools = append(s.Pools, Pool{
			Type: p.Graph.Types[pool.Type].Name, Region: Region{p.Board.Memories[pool.Memory].Name, pool.Offset, pool.Size},
			Slots: pool.Slots, NeededSlots: pool.Needed, SlotSize: pool.SlotSize,
		})
	}
}
