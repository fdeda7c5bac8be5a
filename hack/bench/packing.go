package main

import (
	"fmt"
	"time"

	"github.com/inlay-dsp/inlay/engine/spec"
)

func (b *bench) packing() {
	table("Instance, in 1 MiB", "Bound", "First-fit", "Inlay", "CPU s", "MiniMalloc CPU s")
	var ours time.Duration
	var theirs float64
	for i, minimalloc := range []float64{4.5, 3.4, 0.6, 2.5, 3.2, 4.5, 1.0, 1.6} {
		name := string(rune('A' + i))
		c := must(b.corpus.Packing(name+".1048576", "1Mi"))
		took := measure(job{Case: c})
		c.App.Memory.Allocator, c.Board.Memories[0].Size = spec.FirstFitLargest, "1Ti"
		row(name, number(took.LowerBound), number(planOf(c).Footprint()), number(took.Footprint), seconds(took.CPU), fmt.Sprintf("%.1f", minimalloc))
		ours, theirs = ours+took.CPU, theirs+minimalloc
	}
	row("total", "", "", "", seconds(ours), fmt.Sprintf("%.1f", theirs))

	table("Instance, in ample memory", "Bound", "Inlay", "Above the bound", "CPU s")
	for _, name := range []string{"iopddl_G_1", "somas_resnet50", "somas_bert_large", "iopddl_S_1"} {
		took := measure(job{Case: must(b.corpus.Packing(name, "1Ti"))})
		row(name, number(took.LowerBound), number(took.Footprint), fmt.Sprintf("%.2f%%", over(took.Footprint, took.LowerBound)), seconds(took.CPU))
	}
}
