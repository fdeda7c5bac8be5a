// Package hardware checks a board and names its kind.
package hardware

import (
	"encoding/json"
	"slices"
	"strconv"

	"github.com/inlay-dsp/inlay/api/schema"
	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers/internal/naming"
	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// Problems returns all that is wrong with a board. No code of the user's runs, so it needs no process of its own.
func Problems(b *v1alpha1.TargetBoard) diag.List {
	problems := schema.ValidateBoard(b)
	if len(problems) == 0 {
		problems = slices.Concat(engine.CheckBoard(b.Spec.Board), b.Check())
	}
	for i := range problems {
		problems[i].Name = b.Name
	}
	return problems
}

// Digest is the same for valid boards of equal hardware, however their numbers are spelt. A model stands for
// itself and not for its description, which a later version may correct: that must not reflash a fleet.
func Digest(own spec.Board) string {
	if own.Model == "" {
		if resolved, problems := board.Resolve(own); len(problems) == 0 {
			own = spellOut(resolved)
		}
	}
	data, _ := json.Marshal(own) // plain data
	return naming.Digest(string(data))
}

func spellOut(b *board.Board) spec.Board {
	out := spec.Board{Platform: b.Platform, Cores: b.Cores, Transfer: &b.Transfer}
	for _, m := range b.Memories {
		memory := spec.Memory{
			Name:      m.Name,
			Size:      spec.Size(spec.Int(m.Size)),
			Reserved:  spec.Size(spec.Int(m.Reserved)),
			Alignment: int32(m.Alignment),
			Cache:     &spec.Cache{Line: int32(m.Line)},
		}
		if m.HasOrigin {
			memory.Origin = spec.Address(strconv.FormatUint(m.Origin, 10))
		}
		for core := range m.Cores.All {
			memory.Cores = append(memory.Cores, b.Cores[core].Name)
		}
		out.Memories = append(out.Memories, memory)
	}
	return out
}
