package source

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/text"
)

// Limits on an XML document.
const (
	MaxDepth    = 64
	MaxElements = 1_000_000
)

// Element is an XML element. Names are without their namespace, and text and values without surrounding space.
// A nil Element has no attributes and no children, so that optional parts can be read in a chain.
type Element struct {
	Place
	Name     string
	Text     string
	Children []*Element
	attrs    []xml.Attr
}

// Attr returns the value of an attribute, or "".
func (e *Element) Attr(name string) string {
	if e != nil {
		for _, a := range e.attrs {
			if a.Name.Local == name && a.Name.Space != "xmlns" {
				return strings.TrimSpace(a.Value)
			}
		}
	}
	return ""
}

// Content returns the element's text, or "".
func (e *Element) Content() string {
	if e == nil {
		return ""
	}
	return e.Text
}

// All returns the descendants that a path of names leads to, in document order.
func (e *Element) All(path ...string) []*Element {
	if e == nil {
		return nil
	}
	if len(path) == 0 {
		return []*Element{e}
	}
	var found []*Element
	for _, child := range e.Children {
		if child.Name == path[0] {
			found = append(found, child.All(path[1:]...)...)
		}
	}
	return found
}

// First returns the first of All, or nil.
func (e *Element) First(path ...string) *Element {
	if found := e.All(path...); len(found) > 0 {
		return found[0]
	}
	return nil
}

// ReadXML returns the root element of a file. The error is a diag.List.
func ReadXML(path string) (*Element, error) {
	data, err := Read(path)
	if err != nil {
		return nil, err
	}
	return ParseXML(path, data)
}

// ParseXML returns the root element of a document. It expands no entity that the document declares.
func ParseXML(path string, data []byte) (*Element, error) {
	decoded, err := text.DecodeXML(data)
	if err != nil {
		return nil, InFile(path, err)
	}
	decoder := xml.NewDecoder(strings.NewReader(decoded))
	decoder.CharsetReader = func(_ string, alreadyDecoded io.Reader) (io.Reader, error) { return alreadyDecoded, nil }
	tree := treeBuilder{open: []openElement{{Element: &Element{}}}}
	for {
		line, _ := decoder.InputPos()
		at := Place{path, line}
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return tree.root(path)
		}
		if err != nil {
			reason := err.Error()
			if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
				at.Line, reason = syntax.Line, syntax.Msg
			}
			return nil, at.Err("this is not well-formed XML: "+reason, "correct the file, or save it again from the tool that made it")
		}
		if err := tree.take(token, at); err != nil {
			return nil, err
		}
	}
}

type openElement struct {
	*Element
	text []byte
}

// treeBuilder holds the elements that are not yet closed, below one that stands for the document.
type treeBuilder struct {
	open     []openElement
	elements int
}

func (t *treeBuilder) take(token xml.Token, at Place) error {
	top := &t.open[len(t.open)-1]
	switch token := token.(type) {
	case xml.StartElement:
		if t.elements++; t.elements > MaxElements {
			return at.Err(fmt.Sprintf("the document has more than the limit of %d elements", MaxElements), "import a smaller graph")
		}
		if len(t.open) > MaxDepth {
			return at.Err(fmt.Sprintf("elements are nested deeper than the limit of %d", MaxDepth), "check that this is the right file")
		}
		e := &Element{Place: at, Name: token.Name.Local, attrs: slices.Clone(token.Attr)}
		top.Children = append(top.Children, e)
		t.open = append(t.open, openElement{Element: e})
	case xml.CharData:
		top.text = append(top.text, token...)
	case xml.EndElement:
		top.Text = strings.TrimSpace(string(top.text))
		t.open = t.open[:len(t.open)-1]
	}
	return nil
}

func (t *treeBuilder) root(path string) (*Element, error) {
	switch roots := t.open[0].Children; len(roots) {
	case 0:
		return nil, Place{File: path}.Err("the file holds no XML element", "check that this is the right file, and that it was saved whole")
	case 1:
		return roots[0], nil
	default:
		return nil, roots[1].Err("the file holds a second XML document", "keep each document in a file of its own")
	}
}
