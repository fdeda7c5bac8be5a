package source

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// longestIdentifier leaves room for a prefix and a number within the 63 characters that C11 tells apart.
const longestIdentifier = 48

var notInIdentifier = regexp.MustCompile(`[^A-Za-z0-9_]+`)

// Unaccented returns the name with é as e, and so on.
func Unaccented(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, norm.NFKD.String(name))
}

// Identifier returns the nearest name that is made of letters, digits and underscores, and starts with a letter.
func Identifier(name string) string {
	id := strings.TrimLeft(notInIdentifier.ReplaceAllString(Unaccented(name), "_"), "_")
	if id == "" || id[0] <= '9' {
		id = "x" + id
	}
	if id != name {
		id = id[:min(len(id), longestIdentifier)]
	}
	return id
}

// Names hands out distinct names. It maps each one that is taken to the last number tried after it.
type Names map[string]int

// NewNames returns a set in which the given names are taken.
func NewNames(taken ...string) Names {
	n := Names{}
	for _, name := range taken {
		n[name] = 1
	}
	return n
}

// Take returns name, or if that is taken, name_2 or the next that is free.
func (n Names) Take(name string) string {
	free := name
	for n[free] > 0 {
		n[name]++
		free = name + "_" + strconv.Itoa(n[name])
	}
	n[free] = 1
	return free
}
