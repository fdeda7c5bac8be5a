// Package artifact is the folder that a build gives: generated files and the user's sources, side by side.
package artifact

// MaxFileSize is the most bytes in one file, so that each fits in a ConfigMap.
const MaxFileSize = 1_000_000

// MaxTotalSize is the most bytes in all the files of an artifact.
const MaxTotalSize = 256 << 20

// File is one file of the folder, which has no subfolders.
type File struct {
	Name string
	Data []byte
}
