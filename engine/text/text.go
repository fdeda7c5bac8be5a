// Package text reads files as people save them: with or without a byte-order mark, in UTF-8, UTF-16 or UTF-32,
// with the line ends of any system.
//
// Every error is a diag.List of one problem that has a Line and no File.
package text

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"

	"github.com/inlay-dsp/inlay/engine/diag"
)

const (
	mark       = "\uFEFF"
	saveAsUTF8 = "save the file as UTF-8"
)

// Decode returns the file as UTF-8 with LF line ends and no byte-order mark.
func Decode(data []byte) (string, error) {
	if w, ok := detectWide(data); ok {
		return w.decode(data)
	}
	for i := 0; i < len(data); {
		r, size := utf8.DecodeRune(data[i:])
		if r == utf8.RuneError && size == 1 {
			return "", problem(string(data[:i]),
				fmt.Sprintf("byte 0x%02X is not UTF-8; the file may be in a legacy code page such as Windows-1252", data[i]), saveAsUTF8)
		}
		i += size
	}
	return finish(string(data))
}

var declaration = regexp.MustCompile(`^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]*)["']`)

// DecodeXML is Decode for a document that may declare its encoding. A byte-order mark, and UTF-16 or UTF-32
// itself, count for more than the declaration, since editors change the first and leave the second.
func DecodeXML(data []byte) (string, error) {
	const longestDeclaration = 1024
	found := declaration.FindSubmatch(data[:min(len(data), longestDeclaration)])
	if found == nil {
		return Decode(data)
	}
	name := string(found[1])
	if upper := strings.ToUpper(name); strings.HasPrefix(upper, "UTF") || strings.HasSuffix(upper, "ASCII") {
		return Decode(data)
	}
	page := codePage(name)
	if page == nil {
		return "", problem("", fmt.Sprintf("the declared encoding %q is unknown", name), saveAsUTF8+` and declare encoding="UTF-8"`)
	}
	decoded, err := page.NewDecoder().String(string(data))
	if bad := strings.IndexRune(decoded, utf8.RuneError); bad >= 0 || err != nil {
		return "", problem(decoded[:max(bad, 0)], "the bytes are not in the declared encoding "+name, saveAsUTF8+` and declare encoding="UTF-8"`)
	}
	return finish(decoded)
}

// codePage knows the registered names and the web's, which include Java's Cp1252.
func codePage(name string) encoding.Encoding {
	if page, err := ianaindex.IANA.Encoding(name); err == nil && page != nil {
		return page
	}
	page, _ := htmlindex.Get(name)
	return page
}

// wide is UTF-16 or UTF-32.
type wide struct {
	unit  int
	order binary.ByteOrder
}

// detectWide relies on a mark, or else on the zero bytes of a first character that is ASCII.
func detectWide(data []byte) (wide, bool) {
	for _, w := range []wide{{4, binary.LittleEndian}, {4, binary.BigEndian}, {2, binary.LittleEndian}, {2, binary.BigEndian}} {
		if len(data) < w.unit {
			continue
		}
		if first := w.read(data); first == 0xFEFF || first > 0 && first < utf8.RuneSelf {
			return w, true
		}
	}
	return wide{}, false
}

func (w wide) read(data []byte) rune {
	if w.unit == 2 {
		return rune(w.order.Uint16(data))
	}
	return rune(w.order.Uint32(data))
}

func (w wide) decode(data []byte) (string, error) {
	var out bytes.Buffer
	for len(data) >= w.unit {
		r, size := w.read(data), w.unit
		if w.unit == 2 && utf16.IsSurrogate(r) && len(data) >= 4 {
			if pair := utf16.DecodeRune(r, w.read(data[2:])); pair != utf8.RuneError {
				r, size = pair, 4
			}
		}
		if !utf8.ValidRune(r) {
			break
		}
		out.WriteRune(r)
		data = data[size:]
	}
	if len(data) > 0 {
		return "", problem(out.String(), fmt.Sprintf("the file starts as UTF-%d, but is cut short or damaged here", 8*w.unit), saveAsUTF8)
	}
	return finish(out.String())
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

func finish(s string) (string, error) {
	if i := strings.IndexByte(s, 0); i >= 0 {
		return "", problem(s[:i], "the file holds a zero byte, so it is not text", "check that this is the right file, and save it as UTF-8")
	}
	// Joining files leaves a mark at the start of a line.
	return strings.ReplaceAll(lineEnds.Replace(strings.TrimLeft(s, mark)), "\n"+mark, "\n"), nil
}

// problem reports a fault that comes after the text before.
func problem(before, cause, fix string) error {
	return diag.List{{Line: 1 + strings.Count(lineEnds.Replace(before), "\n"), Cause: cause, Fix: fix}}
}
