package pack

import "math/rand/v2"

// chooser is what guides a diver. It never affects whether the search is complete.
type chooser struct {
	random *rand.Rand
	// heat counts the recent failures in each section.
	heat []float64
	// merit ranks the objects that could go next in a section.
	merit []float64
	// wary puts the tightest sections first even when all have room to waste.
	wary bool

	// lowest lists the objects whose floor is level, than which none is lower, and perhaps some that have moved on.
	lowest []int32
	level  int64
	// ways is scratch for counting by section. It is all zero between uses.
	ways []int32
}

func newChooser(g *graph, seed uint64) chooser {
	return chooser{
		random: rand.New(rand.NewPCG(seed, 0)), merit: make([]float64, len(g.objects)),
		heat: make([]float64, len(g.sections)), ways: make([]int32, len(g.sections)),
	}
}

// shuffle draws the preferences of a new dive. No one order suits all problems, but long lives first suits most.
//
// The conversions to float64 forbid fused operations, which would round differently on some machines.
func (d *diver) shuffle() {
	// Heat can lead every dive into one dead end, so now and then it is forgotten.
	kept, jitter := 0.95, 0.001
	if d.random.IntN(16) == 0 {
		kept, jitter = 0, 1
	}
	for i, heat := range d.heat {
		d.heat[i] = float64(kept*heat) + float64(jitter*d.random.Float64())
	}
	d.wary = d.random.IntN(3) == 0
	byArea, noise := d.random.IntN(3) == 0, d.random.Float64()
	salt := d.random.Uint64()
	for i := range d.merit {
		length, size := float64(len(d.within[i])), float64(d.objects[i].size)/float64(d.target)
		merit := length + size
		if byArea {
			merit = length * size
		}
		// Kin share their luck, so that the largest of them comes first.
		luck := float64(mix(salt+uint64(d.kin[i]))>>11) / (1 << 53)
		d.merit[i] = merit * (1 + float64(noise*luck))
	}
	d.steps += 4 * int64(len(d.heat)+len(d.merit))
}

// choose returns an object with the lowest floor: one that floats, or else the best in the most pressing section.
func (d *diver) choose() int32 {
	d.findLowest()
	for _, id := range d.lowest {
		if d.states[id].rest < d.level {
			return id
		}
	}
	best := d.lowest[0]
	if len(d.lowest) == 1 {
		return best
	}
	section := d.pressing()
	if section < 0 {
		return best
	}
	merit := -1.0
	for _, c := range d.sections[section].slices {
		if s := &d.states[c.object]; !s.placed && s.floor == d.level && d.merit[c.object] > merit {
			best, merit = c.object, d.merit[c.object]
		}
	}
	d.steps += int64(len(d.sections[section].slices))
	return best
}

func (d *diver) findLowest() {
	d.steps += int64(len(d.lowest))
	still := d.lowest[:0]
	for _, id := range d.lowest {
		if s := &d.states[id]; !s.placed && s.floor == d.level {
			still = append(still, id)
		}
	}
	if d.lowest = still; len(still) > 0 {
		return
	}
	d.level = unlimited
	d.steps += int64(len(d.states) / 2)
	for i := range d.states {
		if s := &d.states[i]; s.floor <= d.level && !s.placed {
			if s.floor < d.level {
				d.level, d.lowest = s.floor, d.lowest[:0]
			}
			d.lowest = append(d.lowest, int32(i))
		}
	}
}

// pressing returns the section of the lowest objects with most failures for each way to go on, or -1.
func (d *diver) pressing() int32 {
	from, to := int32(len(d.sections)), int32(0)
	for _, id := range d.lowest {
		for _, in := range d.within[id] {
			d.ways[in.section]++
		}
		lo, hi := d.span(id)
		from, to = min(from, lo), max(to, hi)
		d.steps += int64(1 + len(d.within[id])/2)
	}
	best, most := int32(-1), 0.0
	for s := from; s < to; s++ {
		if d.steps++; d.ways[s] == 0 {
			continue
		}
		ways := float64(d.ways[s])
		// With room to waste, leaving this level empty is one more way.
		if slack := d.target - d.level - d.left[s]; slack > 0 && d.wary {
			ways += 3 + 100*float64(slack)/float64(d.target)
		} else if slack > 0 {
			ways++
		}
		if urgency := (1 + d.heat[s]) / ways; urgency > most {
			best, most = s, urgency
		}
		d.ways[s] = 0
	}
	return best
}
