// Package naming makes the digests, names, labels and messages that have to fit Kubernetes' limits.
package naming

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strings"
)

// maxLabel is the length of a label's value, and so of a Job's name.
const maxLabel = 63

// Digest names a list of strings in 16 hexadecimal digits.
func Digest(parts ...string) string {
	hash := sha256.New()
	for _, part := range parts {
		_, _ = fmt.Fprintf(hash, "%d %s", len(part), part) // a hash takes every write
	}
	return hex.EncodeToString(hash.Sum(nil)[:8])
}

// Child returns a DNS label made of as much of the parent's name as fits, and the suffix, which must make it unique.
func Child(parent, suffix string) string {
	stem := strings.ReplaceAll(parent, ".", "-")
	stem = stem[:min(len(stem), maxLabel-len(suffix)-1)]
	return strings.TrimRight(stem, "-") + "-" + suffix
}

// Label returns the name of a resource as a label's value: itself if it fits, and otherwise shortened, with a digest.
func Label(name string) string {
	if len(name) <= maxLabel {
		return name
	}
	return Child(name, Digest(name))
}

// Cut shortens a message to at most limit bytes, and says so.
func Cut(message string, limit int) string {
	const mark = " [cut short]"
	if len(message) <= limit {
		return message
	}
	return strings.ToValidUTF8(message[:limit-len(mark)], "") + mark
}

// Some lists the first few names and counts the rest, so that a message does not grow with the fleet.
func Some(names []string) string {
	const shown = 3
	if len(names) <= shown {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
}
