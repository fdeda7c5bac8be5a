package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/explain"
)

// The graph is drawn top down in layers, after Sugiyama, Tagawa and Toda:
//
//  1. A depth-first search orders the nodes, and links against that order are turned round.
//  2. Each node goes one layer below the lowest of those before it. Then it sinks as far as it can,
//     unless that makes more links longer than shorter.
//  3. A link that skips layers gets a bend in each, so that it passes between the boxes.
//  4. Sweeps down and up sort each layer by the mean place of its neighbours, and move each vertex towards it.

// Sizes in pixels.
const (
	boxHeight   = 24
	layerPitch  = 52
	letterWidth = 6.7
	gap         = 7
	margin      = 24
)

const (
	longestLabel = 20
	// mostBends keeps the work linear. Links past it are drawn straight.
	mostBends = 100_000
	sweeps    = 6
)

// diagram is the graph, ready to draw.
type diagram struct {
	Width, Height int
	Boxes         []box
	Arrows        []arrow
}

// box is a node, by its centre.
type box struct {
	node
	Label       string
	X, Y, Width int
}

// Left returns the left edge.
func (b box) Left() int { return b.X - b.Width/2 }

// Top returns the upper edge.
func (b box) Top() int { return b.Y - boxHeight/2 }

type arrow struct {
	link
	Path string
}

// vertex is a node or a bend.
type vertex struct {
	layer        int
	x, width     float64
	above, below []*vertex
}

func newDiagram(pic *picture) *diagram {
	d := &diagram{}
	vertices := make([]*vertex, len(pic.Nodes))
	var layers [][]*vertex
	add := func(layer int, width float64) *vertex {
		for len(layers) <= layer {
			layers = append(layers, nil)
		}
		v := &vertex{layer: layer, width: width}
		layers[layer] = append(layers[layer], v)
		return v
	}
	for i, layer := range layering(pic) {
		label := label(pic.Nodes[i])
		vertices[i] = add(layer, letterWidth*float64(len([]rune(label)))+8+min(8, float64(len(label))))
		d.Boxes = append(d.Boxes, box{node: pic.Nodes[i], Label: label, Width: int(vertices[i].width)})
	}

	routes, bends := make([][]*vertex, len(pic.Links)), 0
	for i, l := range pic.Links {
		top, bottom := vertices[l.From], vertices[l.To]
		if top.layer > bottom.layer {
			top, bottom = bottom, top
		}
		route := []*vertex{top}
		if bends += max(0, bottom.layer-top.layer-1); bends <= mostBends {
			for layer := top.layer + 1; layer < bottom.layer; layer++ {
				route = append(route, add(layer, 0))
			}
		}
		if top != bottom {
			route = append(route, bottom)
		}
		for j, v := range route[1:] {
			route[j].below, v.above = append(route[j].below, v), append(v.above, route[j])
		}
		if routes[i] = route; top != vertices[l.From] {
			slices.Reverse(route)
		}
	}

	d.Width, d.Height = int(arrange(layers))+2*margin, 2*margin+(len(layers)-1)*layerPitch+boxHeight
	for i, v := range vertices {
		d.Boxes[i].X, d.Boxes[i].Y = v.centre()
	}
	twins := map[[2]int]int{}
	for i, l := range pic.Links {
		ends := [2]int{min(l.From, l.To), max(l.From, l.To)}
		d.Arrows = append(d.Arrows, arrow{l, curve(routes[i], twins[ends])})
		twins[ends]++
	}
	return d
}

// label keeps the end of a long path, which tells most. An interface has none.
func label(n node) string {
	text := n.Name
	for strings.Contains(text, "/") && len(text) > longestLabel {
		_, text, _ = strings.Cut(text, "/")
	}
	if letters := []rune(text); n.Interface {
		return ""
	} else if len(letters) > longestLabel {
		text = string(letters[:longestLabel-1]) + "…"
	}
	if n.Firings > 1 {
		text += " ×" + explain.Grouped(int64(n.Firings))
	}
	return text
}

// layering returns the layer of each node.
func layering(pic *picture) []int {
	n := len(pic.Nodes)
	next, fed := make([][]int, n), make([]bool, n)
	for _, l := range pic.Links {
		next[l.From] = append(next[l.From], l.To)
		fed[l.To] = fed[l.To] || !l.Delayed
	}
	seen, order := make([]bool, n), make([]int, 0, n)
	var visit func(int)
	visit = func(v int) {
		if !seen[v] {
			seen[v] = true
			for _, w := range next[v] {
				visit(w)
			}
			order = append(order, v)
		}
	}
	// Starting where the tokens do turns round the links that close cycles, and no others.
	for _, anywhere := range []bool{false, true} {
		for v := range n {
			if anywhere || !fed[v] {
				visit(v)
			}
		}
	}
	slices.Reverse(order)
	place := make([]int, n)
	for i, v := range order {
		place[v] = i
	}
	below, above := make([][]int, n), make([]int, n)
	for _, l := range pic.Links {
		top, bottom := l.From, l.To
		if place[top] > place[bottom] {
			top, bottom = bottom, top
		}
		if top != bottom {
			below[top], above[bottom] = append(below[top], bottom), above[bottom]+1
		}
	}
	layer := make([]int, n)
	for _, v := range order {
		for _, w := range below[v] {
			layer[w] = max(layer[w], layer[v]+1)
		}
	}
	for _, v := range slices.Backward(order) {
		if len(below[v]) >= max(above[v], 1) {
			layer[v] = layer[slices.MinFunc(below[v], func(a, b int) int { return cmp.Compare(layer[a], layer[b]) })] - 1
		}
	}
	return layer
}

// arrange sets every x, from 0, and returns the width.
func arrange(layers [][]*vertex) (width float64) {
	for _, layer := range layers {
		spread(layer)
	}
	for sweep := range 2*sweeps + 1 {
		for i := range layers {
			layer, neighbours := layers[i], func(v *vertex) []*vertex { return v.above }
			if sweep%2 == 1 {
				layer, neighbours = layers[len(layers)-1-i], func(v *vertex) []*vertex { return v.below }
			}
			for _, v := range layer {
				if others := neighbours(v); len(others) > 0 {
					v.x = 0
					for _, other := range others {
						v.x += other.x / float64(len(others))
					}
				}
			}
			slices.SortStableFunc(layer, func(a, b *vertex) int { return cmp.Compare(a.x, b.x) })
			spread(layer)
		}
	}
	all := slices.Concat(layers...)
	left := math.Inf(1)
	for _, v := range all {
		left = min(left, v.x-v.width/2)
	}
	for _, v := range all {
		v.x -= left
		width = max(width, v.x+v.width/2)
	}
	return width
}

// spread moves a sorted layer as little as keeps its vertices apart: those that collide form a block, centred on their mean.
func spread(layer []*vertex) {
	type block struct {
		first, count int
		sum          float64
	}
	var blocks []block
	packed, edge := make([]float64, len(layer)), 0.0
	for i, v := range layer {
		packed[i], edge = edge+v.width/2, edge+v.width+gap
		b := block{i, 1, v.x - packed[i]}
		for ; len(blocks) > 0; blocks = blocks[:len(blocks)-1] {
			last := blocks[len(blocks)-1]
			if last.sum/float64(last.count) < b.sum/float64(b.count) {
				break
			}
			b = block{last.first, last.count + b.count, last.sum + b.sum}
		}
		blocks = append(blocks, b)
	}
	for _, b := range blocks {
		for i := b.first; i < b.first+b.count; i++ {
			layer[i].x = packed[i] + b.sum/float64(b.count)
		}
	}
}

func (v *vertex) centre() (x, y int) {
	return margin + int(math.Round(v.x)), margin + boxHeight/2 + v.layer*layerPitch
}

// curve returns the SVG path of a route. Twin counts the earlier links between the same nodes, which it keeps clear of.
func curve(route []*vertex, twin int) string {
	x, y := route[0].centre()
	if len(route) == 1 {
		return fmt.Sprintf("M%d %dc%d -12 %[3]d 24 0 12", x+int(route[0].width)/2, y-6, 20+4*min(twin, 2))
	}
	aside, half := [...]int{0, 8, -8, 16, -16}[twin%5], boxHeight/2
	if route[1].layer < route[0].layer {
		half = -half
	}
	var text strings.Builder
	x, y = x+aside, y+half
	fmt.Fprintf(&text, "M%d %d", x, y)
	for _, v := range route[1:] {
		toX, toY := v.centre()
		if v.width > 0 {
			toX += aside
		}
		fmt.Fprintf(&text, "C%d %d %d %[2]d %[3]d %[4]d", x, (y+toY-half)/2, toX, toY-half)
		if x, y = toX, toY+half; v.width == 0 {
			fmt.Fprintf(&text, "V%d", y)
		}
	}
	return text.String()
}
