package manifest

import (
	"encoding/base64"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/api/schema"
	"github.com/inlay-dsp/inlay/engine/artifact"
	"github.com/inlay-dsp/inlay/engine/diag"
)

// Sources returns the files of the ConfigMaps in the app's code.sources.
// It lists the ConfigMaps that were not read apart from what is wrong with the others.
func (s *Set) Sources(app *App) (files []artifact.File, missing, problems diag.List) {
	for i, source := range app.Spec.Code.Sources {
		path := diag.Spec.Field("code").Field("sources").Index(i).Field("configMap")
		var names []string
		var found []*schema.Value
		for _, configMap := range s.configMaps {
			if metadata := configMap.Get("metadata"); sameNamespace(app.Namespace, metadata.Get("namespace").Spelling()) {
				names = append(names, metadata.Get("name").Spelling())
				if names[len(names)-1] == source.ConfigMap {
					found = append(found, configMap)
				}
			}
		}
		switch len(found) {
		case 0:
			fix := "pass it with -f, or its files with --src DIR"
			if near, ok := diag.Nearest(source.ConfigMap, names); ok {
				fix = fmt.Sprintf("did you mean %q? If not, %s", near, fix)
			}
			missing = append(missing, app.problem(path, fmt.Sprintf("the ConfigMap %.253q is not among the files", source.ConfigMap), fix)...)
		case 1:
			more, wrong := configMapFiles(found[0])
			files, problems = append(files, more...), append(problems, wrong...)
		default:
			problems = append(problems, found[1].Problem(
				fmt.Sprintf("the ConfigMap %q is defined twice, first at %s:%d", source.ConfigMap, found[0].File, found[0].Line), "pass only one")...)
		}
	}
	return files, missing, problems
}

func configMapFiles(configMap *schema.Value) (files []artifact.File, problems diag.List) {
	for _, section := range []string{"data", "binaryData"} {
		members := configMap.Get(section)
		if members == nil || members.Kind == schema.Null {
			continue
		}
		if members.Kind != schema.Object {
			problems = append(problems, members.Problem("the ConfigMap's "+section+" is not a map", "write one key for each file")...)
		}
		for _, f := range members.Fields {
			data, err := []byte(f.Value.Text), error(nil)
			if section == "binaryData" {
				data, err = base64.StdEncoding.DecodeString(f.Value.Text)
			}
			switch {
			case f.Value.Kind != schema.String && f.Value.Kind != schema.Null:
				problems = append(problems, f.Key.Problem(fmt.Sprintf("the ConfigMap's file %.253q is not a string", f.Key.Text), `write "|" after the key, and indent the file below it`)...)
			case err != nil:
				problems = append(problems, f.Key.Problem(fmt.Sprintf("the ConfigMap's file %.253q is not base64", f.Key.Text), "put text under data, not binaryData")...)
			default:
				files = append(files, artifact.File{Name: f.Key.Text, Data: data})
			}
		}
	}
	return files, problems
}

// notSource matches what lies beside C files and is no part of them: manifests, notes, backups and what a build leaves.
var notSource = regexp.MustCompile(`(?i)^\.|~$|^(gnu)?makefile$|^cmakelists\.txt$|\.(ya?ml|cue|json|md|o|d|obj|out|exe|elf|bak|orig)$`)

// ReadSources returns the actors' files in a folder, byte for byte.
func ReadSources(folder string) (files []artifact.File, problems diag.List) {
	if info, err := os.Stat(folder); err == nil && !info.IsDir() {
		return nil, schema.Position{File: folder}.Problem("this is a file, and sources are taken by the folder", "name "+filepath.Dir(folder)+" instead")
	}
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, unreadable(folder, err)
	}
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		if notSource.MatchString(entry.Name()) {
			continue
		}
		info, err := os.Stat(path)
		if err == nil && (!info.Mode().IsRegular() || info.Mode()&0o100 != 0 && !strings.Contains(entry.Name(), ".")) {
			continue
		}
		data, err := readSource(path)
		switch {
		case err != nil:
			problems = append(problems, unreadable(path, err)...)
		case len(data) > artifact.MaxFileSize:
			problems = append(problems, schema.Position{File: path}.Problem(
				fmt.Sprintf("the source is too large: a file of an artifact has at most %d bytes", artifact.MaxFileSize), "split it, or move it out of the folder")...)
		default:
			files = append(files, artifact.File{Name: entry.Name(), Data: slices.Clip(data)})
		}
	}
	if files == nil && problems == nil {
		problems = schema.Position{File: folder}.Problem("the folder holds no sources", "name the folder that has the actors' C files; folders within it are not read")
	}
	return files, problems
}

func readSource(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return io.ReadAll(io.LimitReader(file, artifact.MaxFileSize+1))
}
