package diag

import (
	"fmt"
	"slices"
	"strings"
)

// maxListed is how many names a fix spells out.
const maxListed = 8

// Suggest returns the fix for an unknown name: the known one that was probably meant, or else the choices.
func Suggest(name string, known []string) string {
	if near, ok := Nearest(name, known); ok {
		return fmt.Sprintf("did you mean %q?", near)
	}
	if len(known) == 0 {
		return "declare it first"
	}
	sorted := slices.Sorted(slices.Values(known))
	if len(sorted) > maxListed {
		sorted = append(sorted[:maxListed], "...")
	}
	return "use one of: " + strings.Join(sorted, ", ")
}

// Nearest returns the known name closest to name, if it is close enough to be a slip. Ties go to the first in sorted order.
func Nearest(name string, known []string) (string, bool) {
	const longest = 256 // distance is quadratic
	if len(name) > longest {
		return "", false
	}
	limit := max(1, (len(name)+1)/3)
	best, least := "", limit+1
	for _, k := range known {
		if len(k) > len(name)+limit || len(name) > len(k)+limit {
			continue
		}
		if d := distance(strings.ToLower(name), strings.ToLower(k)); d < least || d == least && k < best {
			best, least = k, d
		}
	}
	return best, least <= limit
}

// distance counts insertions, deletions, changes and swaps of neighbours.
func distance(a, b string) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range old {
		old[j] = j
	}
	for i := 1; i <= len(a); i++ {
		row[0] = i
		for j := 1; j <= len(b); j++ {
			change := old[j-1]
			if a[i-1] != b[j-1] {
				change++
			}
			row[j] = min(change, old[j]+1, row[j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
		older, old, row = old, row, older
	}
	return old[len(b)]
}
