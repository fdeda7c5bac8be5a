package folder

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine/artifact"
)

// revision returns an artifact with one generated file and one source, both named after it.
func revision(t *testing.T, name string) []artifact.File {
	t.Helper()
	files, problems := artifact.Assemble(
		[]artifact.File{{Name: "inlay_" + name + ".c", Data: []byte(name)}, {Name: "Makefile", Data: []byte(name)}},
		[]artifact.File{{Name: name + ".c", Data: []byte(name)}})
	if problems != nil {
		t.Fatal(problems)
	}
	return files
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// snapshot returns all that is below the parent of out, so that litter shows too.
func snapshot(t *testing.T, out string) map[string]string {
	t.Helper()
	all := map[string]string{}
	check(t, filepath.WalkDir(filepath.Dir(out), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && path != out && path != filepath.Dir(out) {
			data, _ := os.ReadFile(path) // a folder has none
			all[strings.TrimPrefix(path, out+"/")] = string(data)
		}
		return err
	}))
	return all
}

func holding(files []artifact.File, others map[string]string) map[string]string {
	all := map[string]string{}
	maps.Copy(all, others)
	for _, f := range files {
		all[f.Name] = string(f.Data)
	}
	return all
}

func prepare(t *testing.T, others map[string]string) string {
	t.Helper()
	out := filepath.Join(t.TempDir(), "out")
	check(t, Replace(out, revision(t, "old")))
	for name, content := range others {
		check(t, os.WriteFile(filepath.Join(out, name), []byte(content), 0o666))
	}
	return out
}

func TestOnlyOurFilesAreReplaced(t *testing.T) {
	for _, others := range []map[string]string{nil, {"notes.txt": "mine", "inlay_program": "built"}} {
		out := prepare(t, others)
		check(t, Replace(out, revision(t, "new")))
		if got, want := snapshot(t, out), holding(revision(t, "new"), others); !maps.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestWorkIsNeverLost(t *testing.T) {
	for name, want := range map[string]string{"new.c": "Inlay did not write this", "old.c": "the edit would be lost"} {
		out := prepare(t, map[string]string{name: "mine"})
		before := snapshot(t, out)
		if err := Replace(out, revision(t, "new")); err == nil || !strings.Contains(err.Error(), want) || !maps.Equal(before, snapshot(t, out)) {
			t.Errorf("%s: %v, leaving %v", name, err, snapshot(t, out))
		}
	}
}

func TestAFailureAtAnyStepChangesNothing(t *testing.T) {
	for failing := 1; ; failing++ {
		out, calls := prepare(t, nil), 0
		before := snapshot(t, out)
		w := writer{exchange: func(_, _ string) error { return errors.ErrUnsupported }, rename: func(from, to string) error {
			if calls++; calls == failing {
				return fs.ErrPermission
			}
			return os.Rename(from, to)
		}}
		if err := w.replace(out, revision(t, "new")); err == nil {
			if calls != 8 || failing != 9 {
				t.Errorf("it succeeded after %d renames, of which number %d was to fail", calls, failing)
			}
			return
		}
		if after := snapshot(t, out); !maps.Equal(before, after) {
			t.Fatalf("a failure at step %d left %v", failing, after)
		}
	}
}

func TestALinkToTheFolderStays(t *testing.T) {
	out, link := prepare(t, nil), filepath.Join(t.TempDir(), "link")
	check(t, os.Symlink(out, link))
	check(t, Replace(link, revision(t, "new")))
	if got := snapshot(t, out); !maps.Equal(got, holding(revision(t, "new"), nil)) || !Same(out, link) {
		t.Errorf("got %v", got)
	}
}

func TestNamesStayInTheFolder(t *testing.T) {
	out := filepath.Join(t.TempDir(), "out")
	if err := Replace(out, []artifact.File{{Name: "../escaped"}}); err == nil || len(snapshot(t, out)) > 0 {
		t.Errorf("%v, leaving %v", err, snapshot(t, out))
	}
}
