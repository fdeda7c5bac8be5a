// Package manifest reads apps, boards and ConfigMaps from YAML, JSON and CUE files, as kubectl would
// see them, and remembers the line of every field so that any later problem can be given its place.
package manifest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/api/schema"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/text"
)

// MaxFileSize is the most bytes in one file.
const MaxFileSize = 64 << 20

// Stdin is the path that stands for standard input.
const Stdin = "-"

const stdinName = "<stdin>"

// Options say how paths are read.
type Options struct {
	// Stdin is read for the path "-".
	Stdin io.Reader
	// Recursive also reads the folders in a folder.
	Recursive bool
}

// Read reads files and folders. What is wrong with them is in the set's Problems, and in those of its resources.
func Read(ctx context.Context, paths []string, options Options) *Set {
	r := reader{Options: options, set: &Set{}, seen: map[string]bool{}}
	for _, path := range paths {
		r.path(path)
	}
	for _, files := range r.packages {
		r.set.addAll(evaluateCUE(ctx, files))
	}
	return r.set
}

type reader struct {
	Options
	set *Set
	// seen lets a file be named twice, say by itself and by its folder.
	seen     map[string]bool
	packages []cuePackage
}

func (r *reader) path(path string) {
	if path == Stdin {
		if !r.seen[Stdin] {
			r.seen[Stdin] = true
			r.content(stdinName, r.Stdin, true)
		}
		return
	}
	switch info, err := os.Stat(path); {
	case err != nil:
		r.set.fail(unreadable(path, err))
	case info.IsDir():
		r.folder(path)
	default:
		r.file(path, true)
	}
}

func (r *reader) folder(folder string) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		r.set.fail(unreadable(folder, err))
	}
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		switch {
		case strings.HasPrefix(entry.Name(), "."):
		case entry.IsDir():
			if r.Recursive && entry.Name() != "cue.mod" {
				r.folder(path)
			}
		case slices.Contains([]string{".yaml", ".yml", ".json", ".cue"}, extension(path)):
			if info, err := os.Stat(path); err != nil || info.Mode().IsRegular() {
				r.file(path, false)
			}
		}
	}
}

func (r *reader) file(path string, named bool) {
	id := identity(path)
	if r.seen[id] {
		return
	}
	r.seen[id] = true
	file, err := os.Open(path)
	if err != nil {
		r.set.fail(unreadable(path, err))
		return
	}
	defer func() { _ = file.Close() }()
	r.content(path, file, named)
}

// content reads one file. One that was only found in a folder may be broken, if it has nothing to do with Inlay.
func (r *reader) content(name string, from io.Reader, named bool) {
	data, err := io.ReadAll(io.LimitReader(from, MaxFileSize+1))
	if err != nil {
		r.set.fail(unreadable(name, err))
		return
	}
	documents, err := r.parse(name, data)
	if err != nil && !named && !mentionsInlay(data) {
		r.set.warn(schema.Position{File: name}, "skipped: it cannot be read as a manifest, and names no resource of Inlay's", "")
		return
	}
	r.set.addAll(documents, inFile(name, err))
}

func (r *reader) parse(name string, data []byte) ([]*schema.Value, error) {
	if len(data) > MaxFileSize {
		return nil, schema.Position{}.Problem(fmt.Sprintf("the file has more than %d MiB", MaxFileSize>>20), "check that this is the right file, or split it")
	}
	content, err := text.Decode(data)
	if err != nil {
		return nil, err
	}
	start := strings.TrimSpace(content)
	switch {
	case extension(name) == ".cue" || name == stdinName && looksLikeCUE.MatchString(content):
		return nil, r.addCUE(name, content)
	case strings.HasPrefix(start, "<"):
		return nil, schema.Position{}.Problem("this is XML, not a manifest", "convert it with `inlay import`")
	case strings.HasPrefix(start, "{") || strings.HasPrefix(start, "[") || extension(name) == ".json":
		documents, err := schema.ParseJSON(name, content)
		if err == nil {
			return documents, nil
		}
		if documents, yamlErr := parseYAML(name, content); yamlErr == nil || extension(name) != ".json" {
			return documents, yamlErr
		}
		return nil, err
	}
	return parseYAML(name, content)
}

func mentionsInlay(data []byte) bool {
	narrow := strings.ReplaceAll(string(data), "\x00", "") // UTF-16 and UTF-32 too
	return strings.Contains(narrow, "inlay.dev/v") || strings.Contains(narrow, schema.ImportPath) ||
		strings.Contains(narrow, string(diag.App)) || strings.Contains(narrow, string(diag.Board))
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

func identity(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if absolute, err := filepath.Abs(path); err == nil {
		return absolute
	}
	return path
}

func unreadable(path string, err error) diag.List {
	fix := "check the path and its permissions"
	if errors.Is(err, fs.ErrNotExist) {
		entries, _ := os.ReadDir(filepath.Dir(path)) // without them there is no suggestion
		names := make([]string, len(entries))
		for i, entry := range entries {
			names[i] = entry.Name()
		}
		if near, ok := diag.Nearest(filepath.Base(path), names); ok && near != filepath.Base(path) {
			fix = fmt.Sprintf("did you mean %q?", filepath.Join(filepath.Dir(path), near))
		}
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return schema.Position{File: path}.Problem(err.Error(), fix)
}

// inFile turns an error into problems of the file.
func inFile(name string, err error) diag.List {
	if err == nil {
		return nil
	}
	problems, ok := errors.AsType[diag.List](err)
	if !ok {
		problems = diag.List{{Cause: err.Error()}}
	}
	for i := range problems {
		problems[i].File = name
	}
	return problems
}
