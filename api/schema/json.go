package schema

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/inlay-dsp/inlay/engine/diag"
)

// Limits on what is read, which are far above what a cluster can store.
const (
	// MaxDepth is how deep lists and objects may nest.
	MaxDepth = 64
	// MaxValues is the most scalars, lists and objects in a file, with its aliases expanded.
	MaxValues = 4_000_000
)

// Budget holds a reader to MaxDepth and MaxValues. The zero value is ready.
type Budget struct{ values int }

// Spend counts one value at a depth. Its error is a diag.List.
func (b *Budget) Spend(at Position, depth int) error {
	switch b.values++; {
	case depth > MaxDepth:
		return at.Problem(fmt.Sprintf("lists and objects nest more than %d deep", MaxDepth), "look for a bracket that is not closed, or an alias to itself")
	case b.values > MaxValues:
		return at.Problem(fmt.Sprintf("the file holds more than %d values, with its aliases expanded", MaxValues), "use rates and subgraphs in place of copies")
	}
	return nil
}

// Problem returns a list of one problem at this place.
func (p Position) Problem(cause, fix string) diag.List {
	return diag.List{{File: p.File, Line: p.Line, Cause: cause, Fix: fix}}
}

// ParseJSON reads JSON documents that follow one another. Its error is a diag.List.
func ParseJSON(file, text string) ([]*Value, error) {
	r := jsonReader{decoder: json.NewDecoder(strings.NewReader(text)), text: text, at: Position{file, 1}}
	r.decoder.UseNumber()
	var documents []*Value
	for strings.TrimSpace(text[r.offset:]) != "" {
		document, err := r.value(0)
		if err != nil {
			return nil, err
		}
		documents = append(documents, document)
	}
	return documents, nil
}

type jsonReader struct {
	decoder *json.Decoder
	text    string
	offset  int
	at      Position
	budget  Budget
}

func (r *jsonReader) token() (json.Token, error) {
	token, err := r.decoder.Token()
	end := int(r.decoder.InputOffset())
	r.at.Line += strings.Count(r.text[r.offset:end], "\n")
	r.offset = end
	switch {
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return nil, r.at.Problem("the JSON ends too soon", "close every bracket and quote, and check that the file is whole")
	case err != nil:
		return nil, r.at.Problem("this is not JSON: "+err.Error(), "look for a missing or extra comma, quote or bracket, or a comment, which JSON does not allow")
	}
	return token, nil
}

func (r *jsonReader) value(depth int) (*Value, error) {
	token, err := r.token()
	if err == nil {
		err = r.budget.Spend(r.at, depth)
	}
	if err != nil {
		return nil, err
	}
	v := &Value{}
	switch token := token.(type) {
	case bool:
		v.Kind, v.Text = Bool, strconv.FormatBool(token)
	case string:
		v.Kind, v.Text = String, token
	case json.Number:
		v = ParseNumber(token.String())
	case json.Delim:
		v.Position = r.at
		return v, r.members(v, token == '{', depth+1)
	}
	v.Position = r.at
	return v, nil
}

func (r *jsonReader) members(v *Value, keyed bool, depth int) error {
	v.Kind = List
	if keyed {
		v.Kind = Object
	}
	for r.decoder.More() {
		first, err := r.value(depth)
		if err != nil {
			return err
		}
		if !keyed {
			v.Items = append(v.Items, first)
			continue
		}
		second, err := r.value(depth)
		if err != nil {
			return err
		}
		v.Fields = append(v.Fields, Field{first, second})
	}
	_, err := r.token()
	return err
}

// ParseNumber returns the value of a number in JSON.
func ParseNumber(text string) *Value {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return &Value{Kind: Int, Text: strconv.FormatInt(n, 10)}
	}
	f, _ := strconv.ParseFloat(text, 64) // out of range gives an infinity, which no field takes
	return Number(f, text)
}
