package report

import (
	"cmp"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
)

// picture is all that is drawn. What grows with the firings is held in columns, which keeps the page small.
type picture struct {
	// Nodes start with the graph's actors, in their order.
	Nodes    []node   `json:"nodes"`
	Links    []link   `json:"links"`
	Cores    []string `json:"cores"`
	Memories []bank   `json:"memories"`
	// Instants are the times at which a firing starts or ends, ascending. All other times index this list.
	Instants []int64 `json:"instants"`
	Firings  firings `json:"firings"`
	Buffers  buffers `json:"buffers"`
}

// node is an actor, or an interface of a subgraph.
type node struct {
	Name   string `json:"name"`
	Colour string `json:"colour"`
	// Tint is the colour of its buffers.
	Tint      string `json:"tint"`
	Special   bool   `json:"-"`
	Interface bool   `json:"-"`
	Firings   int    `json:"-"`
}

// link is a FIFO.
type link struct {
	From   int    `json:"from"`
	To     int    `json:"to"`
	Source string `json:"source"`
	Target string `json:"target"`
	Type   string `json:"type"`
	// Delay is in bytes.
	Delay   int64 `json:"delay"`
	Delayed bool  `json:"delayed"`
}

type firings struct {
	// Node is -1 for a firing that the expansion inserted.
	Node  []int32  `json:"node"`
	Kind  []int32  `json:"kind"`
	Index []int32  `json:"index"`
	Core  []int32  `json:"core"`
	Start []int32  `json:"start"`
	End   []int32  `json:"end"`
	Kinds []string `json:"kinds"`
}

type buffers struct {
	// Link is -1 for working memory.
	Link     []graph.FifoID   `json:"link"`
	Index    []int32          `json:"index"`
	Size     []int64          `json:"size"`
	Producer []graph.FiringID `json:"producer"`
	Consumer []graph.FiringID `json:"consumer"`
	Object   []int32          `json:"object"`
	// Pools names the entries that follow the graph's buffers, which stand for the pools of arrays.
	Pools map[graph.BufferID]string `json:"pools"`
}

// bank is a memory and the parts of buffers in it.
type bank struct {
	Name     string           `json:"name"`
	Used     int64            `json:"used"`
	Bound    int64            `json:"bound"`
	Capacity int64            `json:"capacity"`
	Buffer   []graph.BufferID `json:"buffer"`
	Offset   []int64          `json:"offset"`
	Size     []int64          `json:"size"`
}

func newPicture(p *plan.Plan) *picture {
	pic := &picture{Links: []link{}}
	for _, core := range p.Board.Cores {
		pic.Cores = append(pic.Cores, legible(core.Name))
	}
	pic.addGraph(p.Graph)
	pic.addFirings(p)
	pic.addBuffers(p)
	return pic
}

func (pic *picture) addGraph(g *graph.Graph) {
	index, subgraphs := map[string]int{}, map[string]bool{}
	add := func(name string, n node) int {
		n.Name, n.Colour = legible(name), colour(len(pic.Nodes), n.Special)
		index[name], pic.Nodes = len(pic.Nodes), append(pic.Nodes, n)
		return index[name]
	}
	for i := range g.Actors {
		add(g.Actors[i].Name, node{Special: g.Actors[i].Kind != graph.Call})
	}
	for i := range g.Fifos {
		for _, end := range []string{g.Fifos[i].From, g.Fifos[i].To} {
			for parent := path.Dir(end); parent != "." && !subgraphs[parent]; parent = path.Dir(parent) {
				subgraphs[parent] = true
			}
		}
	}
	// The graph has no actor for an interface, nor for a special actor that it has simplified away.
	owner := func(port string) int {
		name := port[:max(0, strings.LastIndexByte(port, '.'))]
		isInterface := subgraphs[name]
		if isInterface {
			name = port
		}
		if i, ok := index[name]; ok {
			return i
		}
		return add(name, node{Special: true, Interface: isInterface})
	}
	for i := range g.Fifos {
		f := &g.Fifos[i]
		pic.Links = append(pic.Links, link{From: owner(f.From), To: owner(f.To), Source: legible(f.From), Target: legible(f.To), Type: legible(g.Types[f.Type].Name)})
	}
	for _, d := range g.Delays {
		pic.Links[d.Fifo].Delay += g.Buffers[d.Head].Size
		pic.Links[d.Fifo].Delayed = true
	}
	pic.tint()
}

// tint follows tokens through special actors, so that they keep the colour of the nearest actor that made them.
func (pic *picture) tint() {
	next := make([][]int, len(pic.Nodes))
	for _, l := range pic.Links {
		next[l.From] = append(next[l.From], l.To)
	}
	var queue []int
	for i := range pic.Nodes {
		if pic.Nodes[i].Tint = pic.Nodes[i].Colour; !pic.Nodes[i].Special {
			queue = append(queue, i)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, to := range next[queue[0]] {
			if n := &pic.Nodes[to]; n.Special && n.Tint == n.Colour {
				n.Tint, queue = pic.Nodes[queue[0]].Tint, append(queue, to)
			}
		}
	}
}

func (pic *picture) addFirings(p *plan.Plan) {
	pic.Instants = []int64{0, max(p.Makespan, 1)}
	for _, slot := range p.Slots {
		pic.Instants = append(pic.Instants, slot.Start, slot.End)
	}
	slices.Sort(pic.Instants)
	pic.Instants = slices.Compact(pic.Instants)
	instant := func(t int64) int32 {
		i, _ := slices.BinarySearch(pic.Instants, t)
		return int32(i)
	}
	f := &pic.Firings
	for kind := graph.Call; kind <= graph.Drop; kind++ {
		f.Kinds = append(f.Kinds, kind.String())
	}
	for i, slot := range p.Slots {
		firing := &p.Graph.Firings[i]
		f.Node, f.Kind, f.Index = append(f.Node, int32(firing.Actor)), append(f.Kind, int32(firing.Kind)), append(f.Index, firing.Index)
		f.Core, f.Start, f.End = append(f.Core, int32(slot.Core)), append(f.Start, instant(slot.Start)), append(f.End, instant(slot.End))
		if firing.Actor != graph.NoActor {
			pic.Nodes[firing.Actor].Firings++
		}
	}
}

func (pic *picture) addBuffers(p *plan.Plan) {
	type part struct {
		plan.Region
		buffer graph.BufferID
	}
	var parts []part
	b := &pic.Buffers
	for i, buffer := range p.Graph.Buffers {
		b.Link, b.Index, b.Size = append(b.Link, buffer.Fifo), append(b.Index, buffer.Index), append(b.Size, buffer.Size)
		b.Producer, b.Consumer = append(b.Producer, buffer.Producer), append(b.Consumer, buffer.Consumer)
		b.Object = append(b.Object, p.Buffers[i].Object)
		for _, region := range p.Buffers[i].Parts {
			parts = append(parts, part{region, graph.BufferID(i)})
		}
	}
	b.Pools = map[graph.BufferID]string{}
	for i, pool := range p.Pools() {
		id, fifo := graph.BufferID(len(b.Link)), slices.IndexFunc(p.Graph.Fifos, func(f graph.Fifo) bool { return f.Type == pool.Type })
		b.Link, b.Index, b.Size = append(b.Link, graph.FifoID(max(fifo, 0))), append(b.Index, -1), append(b.Size, pool.Size)
		b.Producer, b.Consumer, b.Object = append(b.Producer, graph.NoFiring), append(b.Consumer, graph.NoFiring), append(b.Object, math.MinInt32+int32(i))
		b.Pools[id], parts = "pool of "+legible(p.Graph.Types[pool.Type].Name), append(parts, part{pool.Region, id})
	}
	for i, usage := range p.Memories {
		memory := &p.Board.Memories[i]
		pic.Memories = append(pic.Memories, bank{Name: legible(memory.Name), Used: usage.Used, Bound: usage.LowerBound, Capacity: memory.Capacity()})
	}
	lasts := func(p part) int32 {
		from, to := pic.life(p.buffer)
		return to - from
	}
	// What is drawn later lies on top, so a buffer shows inside the larger one that it is merged with.
	slices.SortStableFunc(parts, func(x, y part) int { return cmp.Or(cmp.Compare(y.Size, x.Size), cmp.Compare(lasts(y), lasts(x))) })
	for _, part := range parts {
		m := &pic.Memories[part.Memory]
		m.Buffer, m.Offset, m.Size = append(m.Buffer, part.buffer), append(m.Offset, part.Offset), append(m.Size, part.Size)
	}
}

// life returns the instants between which a buffer holds tokens. A delay's reach the edge of the iteration.
func (pic *picture) life(b graph.BufferID) (from, to int32) {
	to = int32(len(pic.Instants) - 1)
	if f := pic.Buffers.Producer[b]; f != graph.NoFiring {
		from = pic.Firings.Start[f]
	}
	if f := pic.Buffers.Consumer[b]; f != graph.NoFiring {
		to = pic.Firings.End[f]
	}
	return from, to
}

// source returns the node whose tokens a buffer holds, and the buffer's name.
func (pic *picture) source(b graph.BufferID) (from *node, name string) {
	if l := pic.Buffers.Link[b]; l != graph.NoFifo {
		from, name = &pic.Nodes[pic.Links[l].From], pic.Links[l].Source
	} else {
		from = &pic.Nodes[pic.Firings.Node[pic.Buffers.Producer[b]]]
		name = from.Name + ".workingMemory"
	}
	if index := pic.Buffers.Index[b]; index >= 0 {
		name += fmt.Sprintf("[%d]", index)
	}
	return from, cmp.Or(pic.Buffers.Pools[b], name)
}

// colour steps round the hues by the golden angle, so that neighbours differ however many there are.
func colour(i int, special bool) string {
	if special {
		return "#cfd4dc"
	}
	const goldenAngle, lightness, swing = 137.508, 0.74, 0.16
	hue := math.Mod(205+float64(i)*goldenAngle, 360)
	channel := func(n float64) int {
		k := math.Mod(n+hue/30, 12)
		return int(255 * (lightness - swing*max(-1, min(k-3, 9-k, 1))))
	}
	return fmt.Sprintf("#%02x%02x%02x", channel(0), channel(8), channel(4))
}

// legible replaces what XML cannot hold and no one can read.
func legible(name string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return unicode.ReplacementChar
		}
		return r
	}, name)
}
