// Package artifact is the folder that a build gives: generated files and the user's sources, side by side.
package artifact

// MaxFileSize is the most bytes in one file, so that each fits in a ConfigMap.
const MaxFileSize = 1_000_000

// MaxTotalSize is the most bytes in all the files of an artifact.
const MaxTotalSize = 256 << 20

// SumFile lists every other file as sha256sum does, so that a folder can be checked, and told from a user's own.
const SumFile = "inlay.sha256"

// File is one file of the folder, which has no subfolders.
type File struct {
	Name string
	Data []byte
}
