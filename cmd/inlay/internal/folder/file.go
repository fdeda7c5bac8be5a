package folder

import (
	"os"
	"path/filepath"

	"github.com/inlay-dsp/inlay/engine/artifact"
)

// WriteFile replaces one file whole or not at all. A device, a pipe or a link is written through.
func WriteFile(path string, data []byte) error {
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		return os.WriteFile(path, data, 0o666)
	}
	dir, name := filepath.Dir(path), filepath.Base(path)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	return stage(dir, []artifact.File{{Name: name, Data: data}}, func(fresh string) error {
		return os.Rename(filepath.Join(fresh, name), path)
	})
}
