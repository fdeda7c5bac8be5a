package rollout

import (
	"cmp"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
)

// Sort puts boards in the order of flashing: by the label rollout.orderBy, then by place in boards.names, then by name.
func Sort(app *v1alpha1.DataflowApp, boards []*v1alpha1.TargetBoard) {
	places := make(map[string]int, len(app.Spec.Boards.Names))
	for i, name := range slices.Backward(app.Spec.Boards.Names) {
		places[name] = i - len(app.Spec.Boards.Names) // below the 0 of a board that is not named
	}
	slices.SortFunc(boards, func(a, b *v1alpha1.TargetBoard) int {
		x, hasX := a.Labels[app.Spec.Rollout.OrderBy]
		y, hasY := b.Labels[app.Spec.Rollout.OrderBy]
		switch {
		case hasX && !hasY:
			return -1
		case hasY && !hasX:
			return 1
		}
		return cmp.Or(natural(x, y), cmp.Compare(places[a.Name], places[b.Name]), natural(a.Name, b.Name), cmp.Compare(a.Name, b.Name))
	})
}

// natural compares runs of digits as numbers, so that rack-2 comes before rack-10.
func natural(a, b string) int {
	for a != "" && b != "" {
		i, j := digits(a), digits(b)
		order := cmp.Compare(a[0], b[0])
		if i > 0 && j > 0 {
			x, y := strings.TrimLeft(a[:i], "0"), strings.TrimLeft(b[:j], "0")
			order = cmp.Or(cmp.Compare(len(x), len(y)), cmp.Compare(x, y))
		}
		if order != 0 {
			return order
		}
		a, b = a[max(i, 1):], b[max(j, 1):]
	}
	return cmp.Compare(len(a), len(b))
}

func digits(s string) int {
	n := 0
	for n < len(s) && '0' <= s[n] && s[n] <= '9' {
		n++
	}
	return n
}
