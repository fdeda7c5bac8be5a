package board

import (
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/inlay-dsp/inlay/engine/spec"
)

// MaxSize is the largest memory. It leaves room to add sizes without overflow.
const MaxSize = 1 << 60

// quantity is a Kubernetes quantity with any suffix, so that a wrong one can get a hint.
var quantity = regexp.MustCompile(`^(\d{1,30}(?:\.\d{1,30})?(?:[eE]\+?\d{1,2})?) ?([A-Za-z]{0,5})$`)

var units = map[string]int64{
	"":   1,
	"Ki": 1 << 10, "Mi": 1 << 20, "Gi": 1 << 30, "Ti": 1 << 40, "Pi": 1 << 50, "Ei": 1 << 60,
	"k": 1e3, "M": 1e6, "G": 1e9, "T": 1e12, "P": 1e15, "E": 1e18,
}

// mistake is a problem that has no place yet.
type mistake struct{ cause, fix string }

func parseSize(size spec.Size) (int64, *mistake) {
	const usage = "write a number of bytes, or a quantity such as 512Ki or 64Mi"
	text := strings.TrimSpace(string(size))
	value := new(big.Rat)
	if n, ok := parseHex(text); ok {
		value.SetUint64(n)
	} else if parts := quantity.FindStringSubmatch(text); parts != nil {
		unit, known := units[parts[2]]
		if !known {
			return 0, wrongUnit(parts[1], parts[2], usage)
		}
		value.SetString(parts[1])
		value.Mul(value, big.NewRat(unit, 1))
	} else {
		return 0, &mistake{fmt.Sprintf("%.40q is not a size", text), usage}
	}
	switch {
	case !value.IsInt():
		return 0, &mistake{fmt.Sprintf("%q is not a whole number of bytes", text), usage}
	case value.Cmp(big.NewRat(MaxSize, 1)) > 0:
		return 0, &mistake{fmt.Sprintf("%q is too large", text), "use at most 1Ei"}
	}
	return value.Num().Int64(), nil
}

func wrongUnit(number, unit, usage string) *mistake {
	cause := fmt.Sprintf("%q has the unknown unit %q", number+unit, unit)
	if unit == "m" {
		cause = fmt.Sprintf("%q means thousandths of a byte", number+unit)
	}
	if binary := strings.ToUpper(unit[:1]) + "i"; units[binary] != 0 {
		return &mistake{cause, fmt.Sprintf("did you mean %s%s?", number, binary)}
	}
	return &mistake{cause, usage}
}

func parseAddress(address spec.Address) (uint64, *mistake) {
	text := strings.TrimSpace(string(address))
	if n, ok := parseHex(text); ok {
		return n, nil
	}
	if len(text) > 1 && text[0] == '0' && strings.Trim(text, "0123456789") == "" {
		return 0, &mistake{fmt.Sprintf("%.40q could be octal, decimal or hexadecimal", text), fmt.Sprintf("did you mean %.42q?", "0x"+text)}
	}
	n, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, &mistake{fmt.Sprintf("%.40q is not a 64-bit address", text), `write an integer, or a string such as "0x80000000"`}
	}
	return n, nil
}

func parseHex(text string) (uint64, bool) {
	n, err := strconv.ParseUint(text, 0, 64)
	return n, err == nil && strings.HasPrefix(strings.ToLower(text), "0x")
}
