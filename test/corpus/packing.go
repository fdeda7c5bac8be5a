package corpus

import (
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/spec"
)

// Packing returns a static-allocation instance as an app, on one core with one memory of the given size.
// Each moment at which a buffer is born has two actors, all in one chain; a buffer is a FIFO from the first actor
// of its own moment to the second of the last moment of its life.
func (c Corpus) Packing(name string, size spec.Size) (Case, error) {
	type buffer struct{ lower, upper, size int64 }
	var buffers []buffer
	var moments []int64
	err := c.readTable("packing/"+name+".csv", func(r *row) {
		buffers = append(buffers, buffer{r.number("lower"), r.number("upper"), r.number("size")})
		moments = append(moments, r.number("lower"))
	})
	slices.Sort(moments)
	moments = slices.Compact(moments)
	app := spec.App{Actors: make([]spec.Actor, 2*len(moments))}
	connect := func(from, to int, tokens int64, kind string) {
		port := spec.Port{Name: fmt.Sprint("p", len(app.Fifos)), Rate: spec.Int(tokens)}
		a, b := &app.Actors[from], &app.Actors[to]
		a.Outputs, b.Inputs = append(a.Outputs, port), append(b.Inputs, port)
		app.Fifos = append(app.Fifos, spec.Fifo{From: a.Name + "." + port.Name, To: b.Name + "." + port.Name, Type: kind})
	}
	for i := range app.Actors {
		if app.Actors[i].Name = fmt.Sprint("a", i); i > 0 {
			connect(i-1, i, 1, "void")
		}
	}
	for _, b := range buffers {
		first, _ := slices.BinarySearch(moments, b.lower)
		end, _ := slices.BinarySearch(moments, b.upper)
		connect(2*first, 2*end-1, b.size, "uint8_t")
	}
	return Case{app, spec.Board{Platform: spec.Posix, Cores: []spec.Core{{Name: "core0"}}, Memories: []spec.Memory{{Name: "ram", Size: size}}}}, err
}
