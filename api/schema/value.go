package schema

import (
	"encoding/json"
	"strconv"
	"strings"

	"github.com/inlay-dsp/inlay/engine/diag"
)

// Kind is the JSON type of a Value.
type Kind uint8

// The kinds of value. A Float is any number that is not a 64-bit integer.
const (
	Null Kind = iota
	Bool
	Int
	Float
	String
	List
	Object
)

// Position is a place in a file. It is zero for a resource that comes from a cluster.
type Position struct {
	File string
	Line int
}

// Value is a document as the API server would get it, together with how and where it was written.
type Value struct {
	Kind Kind
	// Text is a string's content, or any other scalar in JSON.
	Text string
	// Written is the scalar as the file spells it, if that is not Text: n for false, 0x10 for 16.
	Written string
	Items   []*Value
	Fields  []Field
	Position
	// TextLine is the line of the file that holds the first line of Text, if the others follow line for line.
	TextLine int
}

// Field is a member of an object.
type Field struct {
	// Key is a scalar. The API server sees its Text, whatever its kind.
	Key   *Value
	Value *Value
}

// Get returns the member of that name. It is nil if there is none, or if v is.
func (v *Value) Get(name string) *Value {
	if v == nil {
		return nil
	}
	for _, f := range v.Fields {
		if f.Key.Text == name {
			return f.Value
		}
	}
	return nil
}

// Spelling returns a scalar as it was written, and "" for nil.
func (v *Value) Spelling() string {
	switch {
	case v == nil || v.Kind == Null:
		return ""
	case v.Written != "":
		return v.Written
	}
	return v.Text
}

// Locate returns where the problem is: at its field, or else at the nearest one around it that was written.
func (v *Value) Locate(p diag.Problem) Position {
	at, rest := v.Position, "."+string(p.Path)
	for rest != "" {
		next, position, after := v.step(rest)
		if next == nil {
			return at
		}
		v, at, rest = next, position, after
	}
	if p.ScriptLine > 0 && v.TextLine > 0 {
		return Position{v.File, v.TextLine + p.ScriptLine - 1}
	}
	return at
}

// step follows the start of a path. Keys may hold dots and brackets, so the longest that fits is taken.
func (v *Value) step(path string) (next *Value, at Position, rest string) {
	if index, after, ok := strings.Cut(path[1:], "]"); ok && path[0] == '[' {
		if i, err := strconv.Atoi(index); err == nil && i >= 0 && i < len(v.Items) {
			return v.Items[i], v.Items[i].Position, after
		}
	}
	for _, f := range v.Fields {
		after, ok := strings.CutPrefix(path[1:], f.Key.Text)
		if ok && (after == "" || after[0] == '.' || after[0] == '[') && (next == nil || len(after) < len(rest)) {
			next, at, rest = f.Value, f.Key.Position, after
		}
	}
	return next, at, rest
}

// MarshalJSON writes the value with its fields in their order.
func (v *Value) MarshalJSON() ([]byte, error) { return v.appendJSON(nil), nil }

func (v *Value) appendJSON(out []byte) []byte {
	switch v.Kind {
	case Null:
		return append(out, "null"...)
	case String:
		return appendString(out, v.Text)
	case List:
		out = append(out, '[')
		for i, item := range v.Items {
			if i > 0 {
				out = append(out, ',')
			}
			out = item.appendJSON(out)
		}
		return append(out, ']')
	case Object:
		out = append(out, '{')
		for i, f := range v.Fields {
			if i > 0 {
				out = append(out, ',')
			}
			out = f.Value.appendJSON(append(appendString(out, f.Key.Text), ':'))
		}
		return append(out, '}')
	default:
		return append(out, v.Text...)
	}
}

func appendString(out []byte, s string) []byte {
	quoted, _ := json.Marshal(s) // every string can be written
	return append(out, quoted...)
}

// Number returns the value of a float. As in Kubernetes, one that is whole is an integer.
func Number(f float64, written string) *Value {
	const exact = 1 << 53
	if f > -exact && f < exact && f == float64(int64(f)) {
		return &Value{Kind: Int, Text: strconv.FormatInt(int64(f), 10), Written: written}
	}
	return &Value{Kind: Float, Text: strconv.FormatFloat(f, 'g', -1, 64), Written: written}
}
