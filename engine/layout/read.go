package layout

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/artifact"
)

// ReadSummary reads the summary from the files of an artifact. It needs only layout.json.
func ReadSummary(files []artifact.File) (Summary, error) {
	return decode[Summary](files, 1)
}

// Read reads the whole layout from the files of an artifact.
func Read(files []artifact.File) (*Layout, error) {
	summary, err := ReadSummary(files)
	if err != nil {
		return nil, err
	}
	l := &Layout{Summary: summary}
	for n := 1; n <= max(summary.Files, 1); n++ {
		lists, err := decode[Lists](files, n)
		if err != nil {
			return nil, err
		}
		l.extend(lists)
	}
	return l, nil
}

// extend appends to the lists. An entry with the name of the one before continues it.
func (l *Lists) extend(more Lists) {
	for _, s := range more.Schedule {
		if last := len(l.Schedule) - 1; last >= 0 && l.Schedule[last].Core == s.Core {
			l.Schedule[last].Loops += " " + s.Loops
		} else {
			l.Schedule = append(l.Schedule, s)
		}
	}
	for _, b := range more.Buffers {
		if last := len(l.Buffers) - 1; last >= 0 && l.Buffers[last].Name == b.Name {
			l.Buffers[last].Parts = append(l.Buffers[last].Parts, b.Parts...)
		} else {
			l.Buffers = append(l.Buffers, b)
		}
	}
	l.Declined = append(l.Declined, more.Declined...)
}

func decode[T Summary | Lists](files []artifact.File, n int) (T, error) {
	var value T
	name := fileName(n)
	i := slices.IndexFunc(files, func(f artifact.File) bool { return f.Name == name })
	if i < 0 {
		return value, fmt.Errorf("the artifact has no %s", name)
	}
	if err := json.Unmarshal(files[i].Data, &value); err != nil {
		return value, fmt.Errorf("%s: %w", name, err)
	}
	return value, nil
}
