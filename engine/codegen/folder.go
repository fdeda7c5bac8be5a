package codegen

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/artifact"
)

// fileSize is where a long file is cut. It leaves room for what a file has besides its body.
const fileSize = artifact.MaxFileSize * 9 / 10

// folder collects the files.
type folder struct {
	files []artifact.File
	size  int
}

func (f *folder) add(name string, parts ...[]byte) {
	data := slices.Concat(parts...)
	f.files = append(f.files, artifact.File{Name: name, Data: data})
	f.size += len(data)
}

// full reports whether there is no point in writing more.
func (f *folder) full() bool { return f.size > artifact.MaxTotalSize }

// spill returns the lines, or if they are too long for one file, lines that include them from files of their own.
func (f *folder) spill(stem string, lines []byte) []byte {
	if len(lines) <= fileSize/2 {
		return lines
	}
	var includes []byte
	for n := 1; len(lines) > 0; n++ {
		end := len(lines)
		if end > fileSize {
			end = fileSize + bytes.IndexByte(lines[fileSize-1:], '\n')
		}
		name := fmt.Sprintf("%s_%d.inc", stem, n)
		f.add(name, lines[:end])
		includes, lines = fmt.Appendf(includes, "#include %q\n", name), lines[end:]
	}
	return includes
}

// unit is C that goes on in as many translation units as it needs.
type unit struct {
	out        *folder
	stem, head string
	files      int

	declared           map[string]bool
	declarations, body []byte
}

// define appends a definition, and declares what it needs from other files.
func (u *unit) define(text []byte, needs []string) {
	size := len(u.declarations) + len(u.body) + len(text)
	for _, need := range needs {
		size += len(need)
	}
	if size > fileSize {
		u.close()
	}
	if u.declared == nil {
		u.declared = map[string]bool{}
	}
	for _, need := range needs {
		if !u.declared[need] {
			u.declared[need] = true
			u.declarations = append(append(u.declarations, need...), '\n')
		}
	}
	u.body = append(append(u.body, '\n'), text...)
}

// close ends the current file, if there is one.
func (u *unit) close() {
	if len(u.body) == 0 {
		return
	}
	u.files++
	name, head := u.stem+".c", u.head
	if u.files > 1 {
		name = fmt.Sprintf("%s_%d.c", u.stem, u.files)
	}
	if len(u.declarations) > 0 {
		head += "\n"
	}
	u.out.add(name, []byte(head), u.declarations, u.body)
	u.declared, u.declarations, u.body = nil, u.declarations[:0], u.body[:0]
}
