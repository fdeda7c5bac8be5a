package pack

import "slices"

// orderer tells whether a few objects of any shape fit in a size, by trying both sides of each arc.
//
// It keeps the least distance from each object to each other, closed under sums, with the bottom of the memory as one
// more object. An arc that has room on one side only is decided. If no arc is violated with every object as low as it
// can be, that is a layout. Otherwise the violated arc with least room is tried both ways.
type orderer struct {
	*core
	steps *int64
}

// distances[i*n+j] is how far at least j is above i. The last of the n is the bottom.
type distances []int64

// maxOrdered is the most objects that are worth a try.
const maxOrdered = 32

// ordered returns the least size of a core, or roof if that is less. It returns 0 if the core fits in floor, or steps run out.
func (c *core) ordered(floor, roof int64, steps *int64) int64 {
	if len(c.objects) > maxOrdered {
		return 0
	}
	// One hard core must leave steps for the others.
	own := *steps / 4
	*steps -= own
	defer func() { *steps += own }()
	o := orderer{c, &own}
	for roof > floor {
		size, result := o.fit(o.within(roof - 1))
		switch result {
		case exhausted:
			return roof
		case found:
			roof = size
		default:
			return 0
		}
	}
	return 0
}

// within returns the distances of objects that are free to lie anywhere in a size, or nil if one is larger.
func (o orderer) within(size int64) distances {
	n := len(o.objects) + 1
	d := make(distances, n*n)
	for i := range o.objects {
		if o.objects[i].size > size {
			return nil
		}
		for j := range n {
			d[i*n+j] = o.objects[i].size - size
		}
		d[i*n+i] = 0
	}
	return d
}

// raise puts j at least so far above i. There must be room.
func (o orderer) raise(d distances, i, j int, apart int64) distances {
	n := len(o.objects) + 1
	for from := range n {
		via := d[from*n+i] + apart
		if via <= d[from*n+j] {
			continue
		}
		*o.steps -= int64(n / 4)
		for to := range n {
			d[from*n+to] = max(d[from*n+to], via+d[j*n+to])
		}
	}
	return d
}

// fit returns the size of some layout that keeps the distances, which it uses up.
func (o orderer) fit(d distances) (int64, outcome) {
	if d == nil {
		return 0, exhausted
	}
	n := len(o.objects) + 1
	lowest := d[(n-1)*n:]
	var from int
	var tightest *arc
	for changed := true; changed; {
		changed, tightest = false, nil
		least := int64(unlimited)
		for i, arcs := range o.arcs {
			*o.steps -= int64(len(arcs)+1) / 2
			for k := range arcs {
				a, j := &arcs[k], int(arcs[k].to)
				near, far := d[i*n+j], -d[j*n+i]
				below, above := a.lo-near, far-a.hi
				switch apart := lowest[j] - lowest[i]; {
				case j < i || far <= a.lo || near >= a.hi:
				case below < 0 && above < 0:
					return 0, exhausted
				case below < 0:
					d, changed = o.raise(d, i, j, a.hi), true
				case above < 0:
					d, changed = o.raise(d, j, i, -a.lo), true
				case a.lo < apart && apart < a.hi && max(below, above) < least:
					from, tightest, least = i, a, max(below, above)
				}
			}
		}
	}
	if tightest == nil {
		return o.layoutOf(lowest[:n-1]).size, found
	}
	if *o.steps -= int64(len(d) / 4); *o.steps < 0 {
		return 0, paused
	}
	if size, result := o.fit(o.raise(slices.Clone(d), from, int(tightest.to), tightest.hi)); result != exhausted {
		return size, result
	}
	return o.fit(o.raise(d, int(tightest.to), from, -tightest.lo))
}
