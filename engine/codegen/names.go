package codegen

import (
	"regexp"
	"strconv"
	"strings"
)

// maxName is the most bytes of a user's name that the C repeats.
const maxName = 64

var identifierForm = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)

func alphanumeric(r rune) bool {
	return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9'
}

// identifier returns a name in letters, digits and single underscores. Different names may give the same.
func identifier(name string) string {
	return strings.Join(strings.FieldsFunc(tail(name), func(r rune) bool { return !alphanumeric(r) }), "_")
}

// label returns a name in a form that is only text in a comment or a string, of C or of a linker script.
func label(name string) string {
	return strings.Map(func(r rune) rune {
		if alphanumeric(r) || strings.ContainsRune("._-/[]", r) {
			return r
		}
		return '_'
	}, tail(name))
}

// tail keeps the end of a long name, which in a path says most.
func tail(name string) string { return name[max(0, len(name)-maxName):] }

// scope hands out identifiers that differ from each other.
type scope map[string]bool

func (s scope) fresh(name string) string {
	unique := name
	for n := 2; s[unique]; n++ {
		unique = name + "_" + strconv.Itoa(n)
	}
	s[unique] = true
	return unique
}

// bufferIdentifier names the local pointer to a buffer, such that it hides nothing that a call needs.
// The runtime's own locals and hooks are one word after "inlay", and its memories and tables start with these two.
func bufferIdentifier(name string) string {
	id := identifier(name)
	if first, _, several := strings.Cut(id, "_"); !several || first == "memory" || first == "table" {
		id = "buffer_" + id
	}
	return "inlay_" + id
}
