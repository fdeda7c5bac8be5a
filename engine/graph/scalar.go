package graph

import (
	"fmt"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/spec"
)

// class is the set of values that a scalar holds.
type class uint8

const (
	signed class = iota
	unsigned
	// character is plain char, which is signed on some platforms only.
	character
	boolean
	floating
	// complexPair is two floating numbers.
	complexPair
)

// scalar is one of C's own types on a platform.
type scalar struct {
	name        string
	class       class
	size, align int64
}

// sizes are those of a type on 64-bit posix, on 64-bit RISC-V, and on the 32-bit platforms.
type sizes struct{ posix, riscv, small int64 }

type scalarRow struct {
	class class
	sizes
}

var scalars = scalarTable()

func scalarTable() map[string]scalarRow {
	fixed := func(n int64) sizes { return sizes{n, n, n} }
	word := sizes{8, 8, 4}
	table := map[string]scalarRow{
		"char": {character, fixed(1)}, "signed char": {signed, fixed(1)}, "unsigned char": {unsigned, fixed(1)},
		"bool": {boolean, fixed(1)}, "_Bool": {boolean, fixed(1)},
		"size_t": {unsigned, word}, "ptrdiff_t": {signed, word},
	}
	for name, s := range map[string]sizes{"float": fixed(4), "double": fixed(8), "long double": {16, 16, 8}} {
		table[name], table[name+" _Complex"] = scalarRow{floating, s}, scalarRow{complexPair, s}
	}
	for name, s := range map[string]sizes{"short": fixed(2), "int": fixed(4), "long": word, "long long": fixed(8)} {
		table[name], table["unsigned "+name] = scalarRow{signed, s}, scalarRow{unsigned, s}
	}
	stdint := map[string]sizes{
		"intptr_t": word, "intmax_t": fixed(8),
		"int_fast8_t": {1, 4, 4}, "int_fast16_t": {8, 4, 4}, "int_fast32_t": {8, 4, 4}, "int_fast64_t": fixed(8),
	}
	for _, bits := range []int64{8, 16, 32, 64} {
		stdint[fmt.Sprintf("int%d_t", bits)], stdint[fmt.Sprintf("int_least%d_t", bits)] = fixed(bits/8), fixed(bits/8)
	}
	for name, s := range stdint {
		table[name], table["u"+name] = scalarRow{signed, s}, scalarRow{unsigned, s}
	}
	return table
}

func scalarNamed(name string, platform spec.Platform) (scalar, bool) {
	name = usualSpelling(name)
	row, ok := scalars[name]
	size := row.small
	switch platform {
	case spec.Posix:
		size = row.posix
	case spec.RISCV:
		size = row.riscv
	case spec.CortexM, spec.C6678:
	}
	s := scalar{name: name, class: row.class, size: size, align: size}
	if s.class == complexPair {
		s.size *= 2
		if platform == spec.C6678 {
			s.align = 8
		}
	}
	return s, ok
}

// usualSpelling turns "long unsigned int" into "unsigned long", and so on.
func usualSpelling(name string) string {
	words := strings.Fields(name)
	take := func(word string) bool {
		i := slices.Index(words, word)
		if i >= 0 {
			words = slices.Delete(words, i, i+1)
		}
		return i >= 0
	}
	if take("complex") || take("_Complex") {
		return strings.Join(append(words, "_Complex"), " ")
	}
	isUnsigned := take("unsigned")
	isSigned := !isUnsigned && take("signed")
	isInt := take("int")
	base := strings.Join(words, " ")
	switch {
	case base == "" && (isUnsigned || isSigned || isInt):
		base = "int"
	case base == "char" && isSigned && !isInt:
		return "signed char"
	case base == "char" && !isInt, base == "short", base == "long", base == "long long":
	default:
		return strings.Join(strings.Fields(name), " ")
	}
	if isUnsigned {
		return "unsigned " + base
	}
	return base
}
