package preesm

import (
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/inlay-dsp/inlay/engine/importer/internal/source"
)

// project is a folder of an Eclipse workspace. Paths in its files start at the workspace or at the project, never at the file.
type project struct {
	dir string
	// name is empty if the folder has lost its .project file.
	name string
}

// projectOf returns the nearest project above a file. Without one, it takes the file to be in a folder such as Algo.
func projectOf(file string) project {
	for dir := filepath.Dir(file); ; dir = filepath.Join(dir, "..") {
		if p, ok := projectAt(dir); ok {
			return p
		}
		if abs, err := filepath.Abs(dir); err != nil || filepath.Dir(abs) == abs {
			return project{dir: filepath.Join(filepath.Dir(file), "..")}
		}
	}
}

// ProjectName returns the last word of the name of the project that a file is in: stereo for org.ietr.preesm.stereo.
func ProjectName(file string) string {
	name := projectOf(file).name
	return name[strings.LastIndex(name, ".")+1:]
}

func projectAt(dir string) (project, bool) {
	file, ok := below(dir, ".project")
	if !ok {
		return project{}, false
	}
	// A damaged .project still marks the root.
	root, _ := source.ReadXML(file)
	return project{dir, root.First("name").Content()}, true
}

// cleanPath returns a reference with forward slashes, and without any way out of the folder that it starts in.
func cleanPath(reference string) string {
	return path.Clean("/" + strings.ReplaceAll(reference, `\`, "/"))[1:]
}

// find returns the file that a reference names. It is guessed if the reference starts with the name of no known project.
func (p project) find(reference string) (file string, guessed, ok bool) {
	reference = cleanPath(reference)
	first, rest, _ := strings.Cut(reference, "/")
	own := strings.EqualFold(first, p.name)
	if file, ok := below(p.dir, rest); ok && own {
		return file, false, true
	}
	if file, ok := below(p.dir, reference); ok {
		return file, false, true
	}
	if own {
		return "", false, false
	}
	if other, ok := p.neighbour(first); ok {
		file, ok := below(other.dir, rest)
		return file, false, ok
	}
	file, ok = below(p.dir, rest)
	return file, true, ok
}

// neighbour returns the project of that name in the folder that holds p.
func (p project) neighbour(name string) (project, bool) {
	workspace := filepath.Join(p.dir, "..")
	entries, _ := os.ReadDir(workspace)
	for _, entry := range entries {
		if other, ok := projectAt(filepath.Join(workspace, entry.Name())); ok && strings.EqualFold(other.name, name) {
			return other, true
		}
	}
	return project{}, false
}

// below finds a regular file under dir. As on Windows, letter case does not count, unless an exact name exists.
func below(dir, relative string) (string, bool) {
	for name := range strings.SplitSeq(relative, "/") {
		if _, err := os.Stat(filepath.Join(dir, name)); err != nil {
			entries, _ := os.ReadDir(dir)
			for _, entry := range entries {
				if strings.EqualFold(entry.Name(), name) {
					name = entry.Name()
					break
				}
			}
		}
		dir = filepath.Join(dir, name)
	}
	info, err := os.Stat(dir)
	return dir, err == nil && info.Mode().IsRegular()
}

// scenarios lists the scenario files in the project's folder and in the folders directly in it.
func (p project) scenarios() []string {
	var files []string
	var visit func(dir string, depth int)
	visit = func(dir string, depth int) {
		entries, _ := os.ReadDir(dir)
		for _, entry := range entries {
			name := filepath.Join(dir, entry.Name())
			if entry.IsDir() && depth > 0 {
				visit(name, depth-1)
			} else if entry.Type().IsRegular() && strings.EqualFold(filepath.Ext(name), ".scenario") {
				files = append(files, name)
			}
		}
	}
	visit(p.dir, 1)
	return files
}
