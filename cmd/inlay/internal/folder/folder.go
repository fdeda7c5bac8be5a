// Package folder writes an artifact over an earlier one, whole or not at all.
//
// An artifact lists its own files and their checksums, so what is ours in a folder is what that list names.
// Nothing else is moved, changed or removed, and neither is a copy of a source that someone has edited.
package folder

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/artifact"
	"github.com/inlay-dsp/inlay/engine/diag"
)

// Replace makes the files the artifact in dir. If it fails, dir is as it was.
func Replace(dir string, files []artifact.File) error {
	for _, f := range files {
		if f.Name != filepath.Base(f.Name) || !filepath.IsLocal(f.Name) {
			return fmt.Errorf("the artifact has a file named %q, which is not in its folder", f.Name)
		}
	}
	err := writer{rename: os.Rename, exchange: exchange}.replace(dir, files)
	if _, ok := errors.AsType[diag.List](err); err == nil || ok {
		return err
	}
	return diag.List{{File: dir, Cause: "cannot write the folder: " + err.Error(), Fix: "check the path, its permissions and the free space"}}
}

// Same reports whether two paths lead to one file or folder that exists.
func Same(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// writer holds the calls that change what others see.
type writer struct {
	rename, exchange func(from, to string) error
}

func (w writer) replace(dir string, files []artifact.File) error {
	if target, err := filepath.EvalSymlinks(dir); err == nil {
		dir = target
	}
	dir = filepath.Clean(dir)
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return w.create(dir, files)
	} else if err != nil {
		return err
	}
	old, err := survey(dir, entries, files)
	switch {
	case err != nil || old.current:
		return err
	case len(old.ours) == len(entries) && len(entries) > 0 && !Same(dir, ".") && w.swap(dir, files) == nil:
		return nil
	}
	return w.move(dir, old.ours, files)
}

// contents is what a folder holds of an earlier artifact.
type contents struct {
	ours []string
	// current is true if that is the new artifact, byte for byte.
	current bool
}

func survey(dir string, entries []fs.DirEntry, files []artifact.File) (contents, error) {
	sums := readSums(dir)
	wanted := make(map[string][]byte, len(files))
	for _, f := range files {
		wanted[f.Name] = f.Data
	}
	var old contents
	var problems diag.List
	same := 0
	for _, entry := range entries {
		name, path := entry.Name(), filepath.Join(dir, entry.Name())
		data, needed := wanted[name]
		sum, listed := sums[name]
		if !listed || !entry.Type().IsRegular() {
			if needed {
				problems = append(problems, diag.Problem{File: path, Cause: "Inlay did not write this, and the artifact has a file of the same name", Fix: "move it away, or write to another folder"})
			}
			continue
		}
		present, err := os.ReadFile(path)
		switch {
		case err != nil:
			return old, err
		case needed && bytes.Equal(present, data):
			same++
		case !isGenerated(name) && sum != fmt.Sprintf("%x", sha256.Sum256(present)):
			problems = append(problems, diag.Problem{File: path, Cause: "this copy of a source was edited, and the edit would be lost", Fix: "carry the edit over to the source, or delete the copy"})
		}
		old.ours = append(old.ours, name)
	}
	old.current = same == len(files) && same == len(old.ours)
	return old, problems.Err()
}

func isGenerated(name string) bool {
	_, problems := artifact.Assemble(nil, []artifact.File{{Name: name}})
	return problems != nil // no source may have such a name
}

// readSums returns the checksum of each file of the folder's artifact, if it has one.
func readSums(dir string) map[string]string {
	list, err := os.ReadFile(filepath.Join(dir, artifact.SumFile))
	if err != nil {
		return nil
	}
	sums := map[string]string{artifact.SumFile: ""}
	for line := range strings.Lines(string(list)) {
		if sum, name, ok := strings.Cut(strings.TrimSpace(line), "  "); ok {
			sums[name] = sum
		}
	}
	return sums
}

// stage writes the files to the folder "new" of a temporary folder in parent, runs commit, and clears up.
func stage(parent string, files []artifact.File, commit func(fresh string) error) error {
	temporary, err := os.MkdirTemp(parent, ".inlay-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(temporary) }() // what stays behind is hidden, and harms nothing
	fresh := filepath.Join(temporary, "new")
	if err := os.Mkdir(fresh, 0o777); err != nil {
		return err
	}
	for _, f := range files {
		if err := os.WriteFile(filepath.Join(fresh, f.Name), f.Data, 0o666); err != nil {
			return err
		}
	}
	return commit(fresh)
}

func (w writer) create(dir string, files []artifact.File) error {
	if err := os.MkdirAll(filepath.Dir(dir), 0o777); err != nil {
		return err
	}
	return stage(filepath.Dir(dir), files, func(fresh string) error { return w.rename(fresh, dir) })
}

// swap replaces a folder that is all ours in one step, which not even a kill can cut in two.
func (w writer) swap(dir string, files []artifact.File) error {
	info, err := os.Stat(dir)
	if err != nil {
		return err
	}
	return stage(filepath.Dir(dir), files, func(fresh string) error {
		if err := os.Chmod(fresh, info.Mode()); err != nil {
			return err
		}
		return w.exchange(fresh, dir)
	})
}

// move takes the old files out and puts the new ones in, and undoes both if a step fails. The list of checksums
// leaves last and comes first, so after a kill in between, the folder holds part of one artifact that is still known to be ours.
func (w writer) move(dir string, old []string, files []artifact.File) error {
	return stage(dir, files, func(fresh string) error {
		type step struct{ from, to string }
		var out, in []step
		add := func(steps []step, name, from, to string) []step {
			s := step{filepath.Join(from, name), filepath.Join(to, name)}
			if name == artifact.SumFile {
				return slices.Insert(steps, 0, s)
			}
			return append(steps, s)
		}
		aside := fresh + "-old"
		if err := os.Mkdir(aside, 0o777); err != nil {
			return err
		}
		for _, name := range old {
			out = add(out, name, dir, aside)
		}
		slices.Reverse(out)
		for _, f := range files {
			in = add(in, f.Name, fresh, dir)
		}
		steps := append(out, in...)
		for i, s := range steps {
			if err := w.rename(s.from, s.to); err != nil {
				for _, done := range slices.Backward(steps[:i]) {
					err = errors.Join(err, w.rename(done.to, done.from))
				}
				return err
			}
		}
		return nil
	})
}
