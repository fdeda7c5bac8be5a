package text_test

import (
	"errors"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/text"
)

func encode(t *testing.T, e encoding.Encoding, s string) []byte {
	t.Helper()
	data, err := e.NewEncoder().Bytes([]byte(s))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestEverySavedFormGivesTheSameText(t *testing.T) {
	const want = "name: café 🎵\nrate: 2\n"
	for name, e := range map[string]encoding.Encoding{
		"UTF-8":            unicode.UTF8,
		"UTF-8, marked":    unicode.UTF8BOM,
		"UTF-16LE":         unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE":         unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-16LE, marked": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE, marked": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-32LE, marked": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE":         utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			if got, err := text.Decode(encode(t, e, strings.ReplaceAll(want, "\n", end))); got != want || err != nil {
				t.Errorf("%s with %q: got %q, %v", name, end, got, err)
			}
		}
	}
}

func TestJoinedFilesLoseEveryMark(t *testing.T) {
	if got, err := text.Decode([]byte("\uFEFFa\n\uFEFF---\n")); got != "a\n---\n" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestXMLDeclaresItsEncoding(t *testing.T) {
	for _, c := range []struct {
		declared, body string
		saved          encoding.Encoding
	}{
		{"ISO-8859-1", "é", charmap.ISO8859_1},
		{"Cp1252", "€", charmap.Windows1252},
		{"Shift_JIS", "音", japanese.ShiftJIS},
		{"UTF-8", "é", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
		{"UTF-16", "é", unicode.UTF8},
		{"ISO-8859-1", "é", unicode.UTF8BOM},
	} {
		want := "<?xml version='1.0' encoding='" + c.declared + "'?>\n<a>" + c.body + "</a>"
		if got, err := text.DecodeXML(encode(t, c.saved, want)); got != want || err != nil {
			t.Errorf("%s: got %q, %v", c.declared, got, err)
		}
	}
}

func TestBadBytesAreNamedWithTheirLine(t *testing.T) {
	for _, c := range []struct {
		data, cause string
		line        int
	}{
		{"a\r\nb\r\ncaf\xe9", "0xE9 is not UTF-8", 3},
		{"ab\n\x00", "zero byte", 2},
		{"\xff\xfea\x00\n\x00b", "UTF-16", 2},
		{"\xff\xfea\x00\x00\xd8b\x00", "UTF-16", 1},
		{`<?xml version="1.0" encoding="Martian"?>`, `"Martian" is unknown`, 1},
		{"<?xml version='1.0' encoding='Shift_JIS'?>\n\x81", "not in the declared encoding", 2},
	} {
		_, err := text.DecodeXML([]byte(c.data))
		var list diag.List
		if !errors.As(err, &list) || list[0].Line != c.line || !strings.Contains(list[0].Cause, c.cause) {
			t.Errorf("%q: got %#v, want %q on line %d", c.data, err, c.cause, c.line)
		}
	}
}

func FuzzDecodeXML(f *testing.F) {
	for _, seed := range []string{"", "a\r\n", "\xff\xfea\x00", "\x00\x00\x00a", "<?xml version='1.0' encoding='latin1'?>\xe9"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if got, err := text.DecodeXML(data); err == nil && (!utf8.ValidString(got) || strings.ContainsAny(got, "\r\x00")) {
			t.Errorf("got %q", got)
		}
	})
}
