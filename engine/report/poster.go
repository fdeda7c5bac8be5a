package report

import (
	"fmt"
	"math"

	"github.com/inlay-dsp/inlay/engine/explain"
	"github.com/inlay-dsp/inlay/engine/graph"
)

// Sizes in pixels.
const (
	plotWidth  = 900
	axisWidth  = 90
	laneHeight = 22
	bankHeight = 360
	titleRoom  = 44
)

// poster is the still image: the graph on the left, and a column of charts with one axis of time.
type poster struct {
	Title         string
	Width, Height int
	Diagram       *diagram
	// Left is where the charts start.
	Left   int
	Charts []*chart

	pic *picture
}

type chart struct {
	Title              string
	Top, Width, Height int
	End                string
	Marks              []mark
	Tiles              []tile

	drawn map[[4]int]bool
}

// mark labels the vertical axis.
type mark struct {
	Y    int
	Text string
}

// tile is a firing or a buffer, or without a Colour, the frame of some merged buffers.
type tile struct {
	X, Y, Width, Height float64
	Colour, Name, Label string
}

func newPoster(title string, pic *picture) *poster {
	p := &poster{Title: legible(title), Diagram: newDiagram(pic), Height: titleRoom, pic: pic}
	p.Left = p.Diagram.Width + axisWidth
	p.Width = p.Left + plotWidth + margin
	p.addSchedule()
	for i := range pic.Memories {
		if pic.Memories[i].Used > 0 {
			p.addBank(&pic.Memories[i])
		}
	}
	p.Height = max(p.Height+margin, titleRoom+p.Diagram.Height)
	return p
}

func (p *poster) addChart(title string, height int) *chart {
	c := &chart{Title: title, Top: p.Height + titleRoom, Width: plotWidth, Height: height, drawn: map[[4]int]bool{}}
	c.End = explain.Grouped(p.pic.Instants[len(p.pic.Instants)-1])
	p.Charts, p.Height = append(p.Charts, c), c.Top+height
	return c
}

func (p *poster) x(instant int32) float64 {
	return plotWidth * float64(p.pic.Instants[instant]) / float64(p.pic.Instants[len(p.pic.Instants)-1])
}

func (p *poster) addSchedule() {
	c, f := p.addChart("Schedule", laneHeight*len(p.pic.Cores)), &p.pic.Firings
	for i, core := range p.pic.Cores {
		c.Marks = append(c.Marks, mark{i*laneHeight + laneHeight/2, core})
	}
	for i, kind := range f.Kind {
		if graph.Kind(kind) == graph.Call {
			n, top := &p.pic.Nodes[f.Node[i]], float64(f.Core[i])*laneHeight
			c.add(p.x(f.Start[i]), top+2, p.x(f.End[i]), top+laneHeight-2, n.Colour, fmt.Sprintf("%s[%d]", n.Name, f.Index[i]))
		}
	}
}

func (p *poster) addBank(m *bank) {
	c := p.addChart(fmt.Sprintf("%s: %s of %s, lower bound %s", m.Name, explain.Bytes(m.Used), explain.Bytes(m.Capacity), explain.Bytes(m.Bound)), bankHeight)
	c.Marks = []mark{{0, explain.Bytes(m.Used)}, {bankHeight / 2, explain.Bytes(m.Used / 2)}, {bankHeight, "0"}}
	y := func(offset int64) float64 { return bankHeight * (1 - float64(offset)/float64(m.Used)) }
	type frame struct {
		left, top, right, bottom float64
		parts                    int
	}
	frames := map[int32]*frame{}
	var order []*frame
	for i, b := range m.Buffer {
		from, to := p.pic.life(b)
		source, name := p.pic.source(b)
		left, top, right, bottom := p.x(from), y(m.Offset[i]+m.Size[i]), p.x(to), y(m.Offset[i])
		c.add(left, top, right, bottom, source.Tint, name)
		f := frames[p.pic.Buffers.Object[b]]
		if f == nil {
			f = &frame{left, top, right, bottom, 0}
			frames[p.pic.Buffers.Object[b]], order = f, append(order, f)
		}
		*f = frame{min(f.left, left), min(f.top, top), max(f.right, right), max(f.bottom, bottom), f.parts + 1}
	}
	for _, f := range order {
		if f.parts > 1 && min(f.right-f.left, f.bottom-f.top) > 4 {
			c.add(f.left-1, f.top-1, f.right+1, f.bottom+1, "", "")
		}
	}
}

// add leaves out a tile that would cover the same pixels as an earlier one, which bounds the size of the image.
func (c *chart) add(left, top, right, bottom float64, colour, name string) {
	pixels := [4]int{int(left), int(top), int(right), int(bottom)}
	if c.drawn[pixels] && min(right-left, bottom-top) < 2 {
		return
	}
	c.drawn[pixels] = true
	tenths := func(x float64) float64 { return math.Round(10*x) / 10 }
	t := tile{X: tenths(left), Y: tenths(top), Width: tenths(max(right-left, 1)), Height: tenths(max(bottom-top, 1)), Colour: colour, Name: name}
	if t.Height >= 16 && t.Width >= letterWidth*float64(len(name))+6 {
		t.Label = name
	}
	c.Tiles = append(c.Tiles, t)
}
