package artifact

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func named(names ...string) []File {
	var files []File
	for _, name := range names {
		files = append(files, File{Name: name, Data: []byte(name)})
	}
	return files
}

func TestAssembleSorts(t *testing.T) {
	files, problems := Assemble(named("layout.json", "Makefile", "inlay.h"), named("z.c", "a.h", "layout.c"))
	var names []string
	for _, f := range files {
		names = append(names, f.Name)
	}
	if want := []string{"Makefile", "a.h", "inlay.h", SumFile, "layout.c", "layout.json", "z.c"}; problems != nil || !slices.Equal(names, want) {
		t.Fatalf("got %v, %v; want %v", names, problems, want)
	}
}

func TestAssembleListsChecksums(t *testing.T) {
	files, _ := Assemble([]File{{"inlay.h", nil}}, []File{{"z.c", []byte("abc")}})
	want := "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855  inlay.h\n" +
		"ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad  z.c\n"
	if got := files[1]; got.Name != SumFile || string(got.Data) != want {
		t.Errorf("%s is:\n%s", got.Name, got.Data)
	}
}

func TestAssembleAgainReplacesTheChecksums(t *testing.T) {
	bare, _ := Assemble(named("inlay.h"), nil)
	again, _ := Assemble(bare, named("a.c"))
	if once, _ := Assemble(named("inlay.h"), named("a.c")); Revision(again) != Revision(once) {
		t.Errorf("got %q, want %q", again, once)
	}
}

func TestAssembleRefuses(t *testing.T) {
	var huge []File
	full := make([]byte, MaxFileSize)
	for i := range MaxTotalSize/MaxFileSize + 1 {
		huge = append(huge, File{Name: fmt.Sprintf("f%d.c", i), Data: full})
	}
	for _, c := range []struct {
		sources []File
		want    string
		count   int
	}{
		{named("", "a b.c", "$(x).c", "-o.c", ".hidden", "..", "d/f.c", "a.c\n", "é.c", strings.Repeat("a", 254)), "cannot take", 10},
		{named("inlay.c", "Inlay_x.h", "Makefile", "GNUmakefile", "layout.json", "layout-7.json"), "kept for generated files", 6},
		{named("a.c", "b.c", "a.c"), `two sources are named "a.c"`, 1},
		{named("a.c", "A.c"), "differ only in case", 1},
		{[]File{{Name: "big.c", Data: make([]byte, MaxFileSize+1)}}, "1000001 bytes", 1},
		{huge, "the limit is 268435456", 1},
	} {
		files, problems := Assemble(nil, c.sources)
		if files != nil || len(problems) != c.count || strings.Count(problems.Error(), c.want) != c.count {
			t.Errorf("want %d problems that say %q, got:\n%v", c.count, c.want, problems)
		}
	}
}

func TestRevisionFollowsContentAlone(t *testing.T) {
	if Revision(named("a", "b")) != Revision(named("b", "a")) {
		t.Error("the order of files changes the revision")
	}
	seen := map[string]bool{}
	for _, files := range [][]File{nil, {{"a", nil}}, {{"a", []byte("bc")}}, {{"ab", []byte("c")}}, {{"a", []byte("bd")}}, {{"a", nil}, {"bc", nil}}} {
		revision := Revision(files)
		if seen[revision] || len(revision) != 12 {
			t.Errorf("%v has the revision %q", files, revision)
		}
		seen[revision] = true
	}
}
