// Package diag holds users' mistakes as data: a place, a cause and a fix.
package diag

import (
	"fmt"
	"strings"
)

// Subject says which of the two inputs a problem is in.
type Subject string

// The inputs.
const (
	App   Subject = "DataflowApp"
	Board Subject = "TargetBoard"
)

// Path is a field of a resource, such as spec.actors[2].inputs[0].rate.
type Path string

// Spec is the root of every path that the engine reports.
const Spec Path = "spec"

// Field returns the path of a field or map key below p.
func (p Path) Field(name string) Path { return p + "." + Path(name) }

// Index returns the path of an element of the list p.
func (p Path) Index(i int) Path { return Path(fmt.Sprintf("%s[%d]", p, i)) }

// Problem is one mistake in the input.
type Problem struct {
	// File and Line are set by whoever read the input from a file. Line counts from 1.
	File string `json:"file,omitempty"`
	Line int    `json:"line,omitempty"`
	// Name is the resource's name, set by whoever knows it.
	Subject Subject `json:"kind,omitempty"`
	Name    string  `json:"name,omitempty"`
	Path    Path    `json:"path,omitempty"`
	// ScriptLine is the line within the field's own text, from 1, where the field is a script.
	ScriptLine int    `json:"scriptLine,omitempty"`
	Cause      string `json:"cause"`
	Fix        string `json:"fix,omitempty"`
}

// String gives the place and cause on one line, and the fix on the next.
func (p Problem) String() string {
	var parts []string
	switch {
	case p.File != "" && p.Line > 0:
		parts = append(parts, fmt.Sprintf("%s:%d", p.File, p.Line))
	case p.File != "":
		parts = append(parts, p.File)
	}
	if resource := strings.TrimSpace(string(p.Subject) + " " + p.Name); resource != "" {
		parts = append(parts, resource)
	}
	if p.Path != "" {
		parts = append(parts, string(p.Path))
	}
	if p.ScriptLine > 0 {
		parts = append(parts, fmt.Sprintf("line %d of the script", p.ScriptLine))
	}
	text := strings.Join(append(parts, p.Cause), ": ")
	if p.Fix != "" {
		text += "\n  fix: " + p.Fix
	}
	return text
}

// List is every problem found. As an error, it means that the input is wrong, not that Inlay is.
type List []Problem

// Add records a problem.
func (l *List) Add(subject Subject, path Path, cause, fix string) {
	*l = append(*l, Problem{Subject: subject, Path: path, Cause: cause, Fix: fix})
}

// Err returns the list, or nil if it is empty.
func (l List) Err() error {
	if len(l) == 0 {
		return nil
	}
	return l
}

func (l List) Error() string {
	lines := make([]string, len(l))
	for i, p := range l {
		lines[i] = p.String()
	}
	return strings.Join(lines, "\n")
}
