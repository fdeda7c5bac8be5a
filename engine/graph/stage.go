package graph

// A delay that holds several iterations' tokens is a row of stages of one iteration each. The stages can then hand
// their buffers round, where one long delay would have to move all its tokens along.
const (
	// LeastRotated is the size below which copying a delay is a few instructions, and cheaper than a longer period.
	LeastRotated = 16
	// MaxPeriod is the most iterations after which addresses repeat.
	MaxPeriod = 12
)

// stages returns a FIFO for each stage of a delay, oldest tokens first. They differ only in their initial tokens.
func (f *flattener) stages(fifo FifoID, held, passing int64) []FifoID {
	stages, whole := []FifoID{fifo}, f.graph.Fifos[fifo]
	if whole.Type == noType || passing <= 0 || held%passing != 0 || held/passing >= MaxPeriod {
		return stages
	}
	t := &f.graph.Types[whole.Type]
	bytes := times(passing, t.Size)
	if bytes < LeastRotated || t.Array != nil {
		return stages
	}
	for i := range held / passing {
		if i > 0 {
			stages, f.graph.Fifos = append(stages, FifoID(len(f.graph.Fifos))), append(f.graph.Fifos, whole)
		}
		// Values are one for all, one token's, or the whole delay's.
		if values := whole.Initial.Values; times(int64(len(values)), whole.Initial.Size) == times(held, t.Size) {
			n := bytes / whole.Initial.Size
			f.graph.Fifos[stages[i]].Initial.Values = values[i*n : (i+1)*n]
		}
	}
	return stages
}
