package artifact

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/diag"
)

// MaxNameLength is the most bytes in a file's name, as for the key of a ConfigMap.
const MaxNameLength = 253

var (
	// A first "-" would make the name an option of the compiler, and a first "." would hide it from wildcards.
	safeName = regexp.MustCompile(`^[A-Za-z0-9_][A-Za-z0-9_.-]*$`)
	// make reads GNUmakefile and makefile in preference to ours. Some file systems ignore case.
	ourName = regexp.MustCompile(`(?i)^(inlay.*|(gnu)?makefile|layout(-[0-9]+)?\.json)$`)
)

// Assemble puts the user's sources beside the generated files and adds SumFile. The result is sorted by name.
func Assemble(generated, sources []File) ([]File, diag.List) {
	var problems diag.List
	report := func(cause, fix string) {
		problems.Add(diag.App, diag.Spec.Field("code").Field("sources"), cause, fix)
	}
	taken := make(map[string]string, len(sources))
	for _, f := range sorted(sources) {
		key := strings.ToLower(f.Name)
		other, clash := taken[key]
		taken[key] = f.Name
		switch {
		case !safeName.MatchString(f.Name) || len(f.Name) > MaxNameLength:
			report(fmt.Sprintf("the source %.300q has a name that make or a ConfigMap cannot take", f.Name),
				fmt.Sprintf(`use at most %d letters, digits, "_", "-" and ".", and start with a letter, a digit or "_"`, MaxNameLength))
		case ourName.MatchString(f.Name):
			report(fmt.Sprintf("the source %q has a name that is kept for generated files", f.Name),
				`rename it or leave it out: Makefile, layout.json and all that starts with "inlay" are taken`)
		case clash && other == f.Name:
			report(fmt.Sprintf("two sources are named %q", f.Name), "rename one, or leave it out")
		case clash:
			report(fmt.Sprintf("the sources %q and %q differ only in case, so some file systems cannot hold both", other, f.Name), "rename one")
		}
		if len(f.Data) > MaxFileSize {
			report(fmt.Sprintf("the source %.300q has %d bytes, and a file of an artifact has at most %d", f.Name, len(f.Data), MaxFileSize),
				"split it into several files")
		}
	}

	// The generated files may have been assembled before, without the sources.
	files := sorted(slices.DeleteFunc(slices.Concat(generated, sources), func(f File) bool { return f.Name == SumFile }))
	list := File{Name: SumFile, Data: sums(files)}
	if len(list.Data) > MaxFileSize {
		report(fmt.Sprintf("the list of %d sources does not fit in a file of %d bytes", len(sources), MaxFileSize), "join them into fewer files")
	}
	files = sorted(append(files, list))
	if total := Size(files); total > MaxTotalSize {
		problems.Add(diag.App, diag.Spec.Field("code"),
			fmt.Sprintf("the artifact has %d bytes, %d of them in sources, and the limit is %d", total, Size(sources), MaxTotalSize),
			"use `style: Looped`, fewer firings or smaller sources")
	}
	if len(problems) > 0 {
		return nil, problems
	}
	return files, nil
}

func sums(files []File) []byte {
	var lines []byte
	for _, f := range files {
		lines = fmt.Appendf(lines, "%x  %s\n", sha256.Sum256(f.Data), f.Name)
	}
	return lines
}

// Size returns the bytes in all the files.
func Size(files []File) int64 {
	var total int64
	for _, f := range files {
		total += int64(len(f.Data))
	}
	return total
}

// Revision names the files by their names and contents, whatever their order, in 12 hexadecimal digits.
func Revision(files []File) string {
	hash := sha256.New()
	for _, f := range sorted(files) {
		hash.Write(fmt.Appendf(nil, "%d %d %s", len(f.Name), len(f.Data), f.Name))
		hash.Write(f.Data)
	}
	return hex.EncodeToString(hash.Sum(nil)[:6])
}

func sorted(files []File) []File {
	return slices.SortedStableFunc(slices.Values(files), func(a, b File) int { return cmp.Compare(a.Name, b.Name) })
}
