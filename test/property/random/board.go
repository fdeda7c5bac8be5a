package random

import (
	"fmt"

	"github.com/inlay-dsp/inlay/engine/spec"
)

const ample spec.Size = "16Mi"

func (g *generator) drawBoard(hardware Hardware) {
	for i := range g.between(1, 4) {
		g.Board.Cores = append(g.Board.Cores, spec.Core{Name: fmt.Sprint("core", i), Type: pick(g, "", "", "dsp")})
	}
	privateOnly := hardware&Banks != 0 && g.drawBanks(hardware)
	if !privateOnly {
		g.addMemory(hardware, "ram", ample, nil)
		g.pins = append(g.pins, "ram")
	}
	if g.oneIn(5) {
		g.Board.Transfer = &spec.Transfer{Setup: int64(g.between(0, 3)), BytesPerTime: int64(g.between(0, 8))}
	}
}

// drawBanks adds the fast memories, and reports whether they are to be the only ones.
func (g *generator) drawBanks(hardware Hardware) (privateOnly bool) {
	privateOnly = g.oneIn(5)
	if privateOnly || !g.oneIn(4) {
		size := ample
		if !privateOnly {
			size = g.bankSize()
		}
		for _, core := range g.Board.Cores {
			g.addMemory(0, "l2-"+core.Name, size, []string{core.Name})
		}
	}
	if g.oneIn(3) {
		size := g.bankSize()
		if privateOnly {
			size = ample // Mixed keeps an object whole if any memory is reached by all its cores
		}
		g.addMemory(hardware, "cluster", size, g.someCores())
	}
	if !privateOnly && g.oneIn(3) {
		size := g.bankSize()
		if g.addMemory(hardware, "sram", size, nil); size == ample {
			g.pins = append(g.pins, "sram")
		}
	}
	return privateOnly
}

func (g *generator) bankSize() spec.Size { return pick(g, ample, "64", "256", "7", "24", "100") }

func (g *generator) addMemory(hardware Hardware, name string, size spec.Size, cores []string) {
	memory := spec.Memory{Name: name, Size: size, Cores: cores}
	if g.oneIn(7) {
		memory.Alignment = pick[int32](g, 2, 4, 8, 32)
	}
	if hardware&Caches != 0 && g.between(0, 3) > 0 {
		memory.Cache = &spec.Cache{Line: pick[int32](g, 4, 8, 16, 64, 1), Coherent: new(false)}
	}
	g.Board.Memories = append(g.Board.Memories, memory)
}

// someCores returns one core, or now and then a few.
func (g *generator) someCores() []string {
	cores := g.Board.Cores
	first, count := g.between(0, len(cores)-1), min(pick(g, 1, 1, 2, 3), len(cores))
	names := make([]string, count)
	for i := range names {
		names[i] = cores[(first+i)%len(cores)].Name
	}
	return names
}
