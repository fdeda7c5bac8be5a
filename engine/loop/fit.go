package loop

import "slices"

// unrolled returns one statement for each step of a trace whose turns are all the same.
func (t *trace) unrolled() []Node {
	values := make([]Value, len(t.turns[0]))
	nodes := make([]Node, len(t.steps))
	for i := range nodes {
		nodes[i] = Node{Weight: 1, Form: t.forms[i], Values: values[t.starts[i]:t.starts[i+1]], First: &t.steps[i], Runs: 1}
		numbers := t.turns[0][t.starts[i]:t.starts[i+1]]
		for j := range numbers {
			t.binder.bind(&nodes[i], j, numbers[j:j+1])
			nodes[i].Values[j].Base = numbers[j]
		}
	}
	return nodes
}

// fit gives numbers to patterns that stand for all the steps of the trace.
func (t *trace) fit(patterns []*pattern) []Node {
	return t.fitSequence(patterns, []int32{0}, []int{len(t.turns)})
}

// fitSequence fits patterns that start at each of the given steps, one for each trip of the loops around them.
// The first entry of trips counts the turns, which all have the same starts.
func (t *trace) fitSequence(patterns []*pattern, starts []int32, trips []int) []Node {
	nodes := make([]Node, len(patterns))
	for i, p := range patterns {
		nodes[i] = t.fitNode(p, starts, trips)
		for j := range starts {
			starts[j] += int32(p.steps)
		}
	}
	return nodes
}

func (t *trace) fitNode(p *pattern, starts []int32, trips []int) Node {
	node := Node{Kind: p.kind, Weight: p.weight, Count: p.count}
	deeper := func(count int) []int { return append(slices.Clip(trips), count) }
	switch p.kind {
	case Statement:
		first := starts[0]
		node.Form, node.First, node.Runs = t.forms[first], &t.steps[first], len(starts)
		node.Values = make([]Value, t.starts[first+1]-t.starts[first])
		column := make([]int64, 0, len(starts)*len(t.turns))
		for i := range node.Values {
			column = column[:0]
			for _, numbers := range t.turns {
				for _, step := range starts {
					column = append(column, numbers[t.starts[step]+i])
				}
			}
			t.binder.bind(&node, i, column)
			node.Values[i] = fitValue(column, trips)
		}
	case Loop:
		offsets := make([]int32, p.count)
		for trip := range offsets {
			offsets[trip] = int32(trip * (p.steps / p.count))
		}
		node.Body = t.fitSequence(p.body, spread(starts, offsets), deeper(p.count))
	case Dispatch:
		offsets := make([][]int32, len(p.body))
		at := 0
		for _, n := range p.order {
			offsets[n] = append(offsets[n], int32(at))
			at += p.body[n].steps
		}
		for n, b := range p.body {
			node.Body = append(node.Body, t.fitNode(b, spread(starts, offsets[n]), deeper(len(offsets[n]))))
		}
		order := fitValue(slices.Clone(p.order), append(slices.Repeat([]int{1}, len(trips)), p.count))
		node.Order = &order
	}
	return node
}

// spread returns each start plus each offset.
func spread(starts, offsets []int32) []int32 {
	all := make([]int32, 0, len(starts)*len(offsets))
	for _, start := range starts {
		for _, offset := range offsets {
			all = append(all, start+offset)
		}
	}
	return all
}
