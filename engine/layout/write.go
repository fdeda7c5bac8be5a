package layout

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/inlay-dsp/inlay/engine/artifact"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/loop"
	"github.com/inlay-dsp/inlay/engine/plan"
)

const (
	// maxPeak is the most buffers that are named at the peak of a memory.
	maxPeak = 32
	// maxDeclined is the most declined matches that are listed one by one.
	maxDeclined = 10_000
	// maxParts and maxLoops bound one entry, so that it fits in a file.
	maxParts = 1024
	maxLoops = 64 << 10
)

// Files returns layout.json and the files that continue it.
func Files(p *plan.Plan, program *loop.Program) ([]artifact.File, error) {
	summary := summarise(p, program)
	// The number of files is not known yet, so leave room for a long one.
	summary.Files = artifact.MaxTotalSize
	w := pager{room: artifact.MaxFileSize - len(opening(summary))}

	w.nextList()
	for _, core := range program.Cores {
		for loops := range pieces(program.Notation(core.Variants[0].Body)) {
			w.add(marshal(Schedule{Core: p.Board.Cores[core.ID].Name, Loops: loops}))
		}
	}
	w.nextList()
	writeBuffers(&w, p)
	w.nextList()
	for _, d := range declined(p) {
		w.add(marshal(d))
	}
	pages := w.finish()

	summary.Files = len(pages)
	files := make([]artifact.File, len(pages))
	for i, page := range pages {
		head := []byte("{\n")
		if i == 0 {
			head = opening(summary)
		}
		files[i] = artifact.File{Name: fileName(i + 1), Data: slices.Concat(head, page)}
		if size := len(files[i].Data); size > artifact.MaxFileSize {
			return nil, fmt.Errorf("%s has %d bytes, and a file has at most %d", files[i].Name, size, artifact.MaxFileSize)
		}
	}
	return files, nil
}

func summarise(p *plan.Plan, program *loop.Program) Summary {
	s := Summary{
		Footprint: p.Footprint(), LowerBound: p.LowerBound(), Optimal: p.Footprint() == p.LowerBound(),
		Unshared: p.Unshared(), Firings: len(p.Graph.Firings), CopiedBytes: p.CopiedBytes(),
		Makespan: p.Makespan, Period: len(p.Iterations), TableBytes: program.TableBytes(),
	}
	for i, usage := range p.Memories {
		bank := &p.Board.Memories[i]
		m := Memory{
			Name: bank.Name, Size: bank.Size, Reserved: bank.Reserved, Used: usage.Used, LowerBound: usage.LowerBound,
			Peak: []string{}, PeakBuffers: len(usage.Peak),
		}
		for _, b := range usage.Peak[:min(len(usage.Peak), maxPeak)] {
			m.Peak = append(m.Peak, p.Graph.BufferName(b))
		}
		s.Memories = append(s.Memories, m)
	}
	s.addPools(p)
	return s
}

// opening returns the summary as the start of an object that more keys follow.
func opening(s Summary) []byte {
	text, _ := json.MarshalIndent(s, "", "  ") // Numbers and strings cannot fail.
	return append(text[:len(text)-len("\n}")], ",\n"...)
}

func marshal[T Schedule | Declined | string](value T) []byte {
	text, _ := json.Marshal(value) // Numbers and strings cannot fail.
	return text
}

// pieces cuts a long schedule at spaces.
func pieces(loops string) func(yield func(string) bool) {
	return func(yield func(string) bool) {
		for len(loops) > maxLoops {
			space := strings.IndexByte(loops[maxLoops:], ' ')
			if space < 0 {
				break
			}
			if !yield(loops[:maxLoops+space]) {
				return
			}
			loops = loops[maxLoops+space+1:]
		}
		yield(loops)
	}
}

// writeBuffers does without reflection, because there may be millions.
func writeBuffers(w *pager, p *plan.Plan) {
	var line []byte
	region := func(memory string, offset, size int64) {
		line = appendString(append(line, `"memory":`...), memory)
		line = strconv.AppendInt(append(line, `,"offset":`...), offset, 10)
		line = strconv.AppendInt(append(line, `,"size":`...), size, 10)
	}
	for b := range p.Buffers {
		size, parts := p.Graph.Buffers[b].Size, p.Buffers[b].Parts
		if size == 0 {
			continue
		}
		line = appendString(append(line[:0], `{"name":`...), p.Graph.BufferName(graph.BufferID(b)))
		line = append(line, ',')
		if len(parts) == 0 {
			region("", 0, size)
		} else {
			lowest := slices.MinFunc(parts, func(a, b plan.Region) int { return cmp.Compare(a.Offset, b.Offset) })
			region(p.Board.Memories[lowest.Memory].Name, lowest.Offset, size)
		}
		if len(parts) < 2 {
			line = append(line, '}')
			w.add(line)
			continue
		}
		line = append(line, `,"parts":[`...)
		head := len(line)
		for some := range slices.Chunk(parts, maxParts) {
			line = line[:head]
			for _, part := range some {
				line = append(line, '{')
				region(p.Board.Memories[part.Memory].Name, part.Offset, part.Size)
				line = append(line, "},"...)
			}
			w.add(append(line[:len(line)-1], "]}"...))
		}
	}
}

func appendString(line []byte, s string) []byte {
	for i := range len(s) {
		if c := s[i]; c < ' ' || c > '~' || c == '"' || c == '\\' {
			return append(line, marshal(s)...)
		}
	}
	return append(append(append(line, '"'), s...), '"')
}

func declined(p *plan.Plan) []Declined {
	type kind struct {
		in, out graph.FifoID
		reason  plan.Reason
	}
	g := p.Graph
	var list []Declined
	first := map[kind]int{}
	for _, d := range p.Declined {
		if len(p.Declined) > maxDeclined {
			k := kind{g.Buffers[d.In].Fifo, g.Buffers[d.Out].Fifo, d.Reason}
			if i, ok := first[k]; ok {
				list[i].More++
				list[i].Size += d.Size
				continue
			}
			first[k] = len(list)
		}
		entry := Declined{Input: g.BufferName(d.In), Output: g.BufferName(d.Out), Size: d.Size, Reason: string(d.Reason), Detail: d.Detail}
		if d.Firing != graph.NoFiring {
			entry.Firing = g.FiringName(d.Firing)
		}
		list = append(list, entry)
	}
	return list
}
