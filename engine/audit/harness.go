package audit

import (
	"cmp"
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/artifact"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/spec"
)

//go:embed harness
var harnessFiles embed.FS

const entriesFile = "inlay_entries.c"

// harness is the two programs that hold the actors.
type harness struct {
	traced, plain string
	entries       *entries
}

func newHarness(ctx context.Context, folder string, built *engine.Result, code spec.Code, sources []artifact.File, options Options) (*harness, error) {
	files, problems := artifact.Assemble(built.Files, sources)
	if problems != nil {
		return nil, problems
	}
	h := &harness{traced: filepath.Join(folder, "inlay_traced"), plain: filepath.Join(folder, "inlay_plain"), entries: newEntries(built.Plan.Graph)}
	for _, f := range append(files, artifact.File{Name: entriesFile, Data: h.entries.source()}) {
		if err := os.WriteFile(filepath.Join(folder, f.Name), f.Data, 0o600); err != nil {
			return nil, err
		}
	}
	own, _ := fs.Sub(harnessFiles, "harness") // the name is valid
	if err := os.CopyFS(folder, own); err != nil {
		return nil, err
	}

	c := &compiler{folder: folder, command: options.Compiler, units: []string{entriesFile}, link: slices.Clone(options.LinkFlags)}
	if len(c.command) == 0 {
		c.command = []string{"cc"}
	}
	for _, f := range sources {
		if filepath.Ext(f.Name) == ".c" {
			c.units = append(c.units, f.Name)
		}
	}
	for _, lib := range code.Libs {
		c.link = append(c.link, "-l"+lib)
	}
	flags := []string{"-O2", "-fno-strict-aliasing", "-pthread", "-I" + folder, "-Dmain=inlay_main_of_the_app"}
	if code.Preesm {
		flags = append(flags, `-DPROJECT_ROOT_PATH="."`)
	}
	// Flags for the board's processor mean nothing to the host's, and warnings are for the real build.
	flags = append(flags, slices.DeleteFunc(slices.Clone(code.Cflags), func(flag string) bool {
		return slices.ContainsFunc([]string{"-m", "-W", "-pedantic", "-fsanitize", "-flto"}, func(start string) bool { return strings.HasPrefix(flag, start) })
	})...)

	shared := []string{"inlay_audit.c"}
	if len(h.entries.ports) > 0 {
		shared = append(shared, "inlay_values.c", "inlay_array.c")
	}
	if err := c.program(ctx, h.plain, flags, shared...); err != nil {
		return nil, err
	}
	flags = append(flags, "-fsanitize=thread", "-U_FORTIFY_SOURCE",
		"-Dmemcpy=inlay_memcpy", "-Dmemmove=inlay_memmove", "-Dmemset=inlay_memset", "-Dmemcmp=inlay_memcmp")
	// The optimiser drops loads that the source has. But without it, a plain `inline` function may not link.
	var err error
	for _, level := range []string{"-O0", "-O2"} {
		if err = c.program(ctx, h.traced, append(flags, level), append(shared, "inlay_trace.c")...); err == nil {
			break
		}
	}
	return h, err
}

type compiler struct {
	folder               string
	command, units, link []string
}

// program compiles the units with the flags, and links them with some files of the harness.
func (c *compiler) program(ctx context.Context, name string, flags []string, own ...string) error {
	link := []string{"-O2", "-pthread", "-o", name}
	for _, file := range own {
		link = append(link, filepath.Join(c.folder, file))
	}
	failures := make([]error, len(c.units))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, unit := range c.units {
		object := filepath.Join(c.folder, fmt.Sprintf("inlay_%d.o", i))
		link = append(link, object)
		group.Go(func() error {
			failures[i] = c.run(ctx, "compile", slices.Concat(flags, []string{"-c", filepath.Join(c.folder, unit), "-o", object}))
			return nil
		})
	}
	_ = group.Wait() // the errors are in failures, in a fixed order
	// A fault in a header shows best in the user's own file.
	if err := cmp.Or(cmp.Or(failures[1:]...), failures[0]); err != nil {
		return err
	}
	return c.run(ctx, "link", append(link, c.link...))
}

// run stays in the current folder, so that paths in the user's flags hold.
func (c *compiler) run(ctx context.Context, verb string, args []string) error {
	output, err := exec.CommandContext(ctx, c.command[0], slices.Concat(c.command[1:], args)...).CombinedOutput()
	if err == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	if _, ran := errors.AsType[*exec.ExitError](err); !ran {
		return diag.List{{Cause: "cannot run the C compiler: " + err.Error(), Fix: "install gcc or clang, or name one in CC"}}
	}
	return diag.List{{
		Cause: fmt.Sprintf("the actors do not %s for the host:\n%.6000s", verb, strings.ReplaceAll(strings.TrimSpace(string(output)), c.folder+string(filepath.Separator), "")),
		Fix:   "check that the sources define every actor's function, and code.headers and code.libs; CFLAGS and LDFLAGS add flags",
	}}
}
