// Package workbench lets tests do with an artifact what a user does: write it to a folder, make it and run it.
package workbench

import (
	"bytes"
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/artifact"
	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/manifest"
)

// Strict are flags under which all generated C compiles.
const Strict = "-std=c11 -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Werror"

// patience ends a command that hangs.
const patience = 5 * time.Minute

// Project is an app, a board and the actors' sources.
type Project struct {
	App     spec.App
	Board   spec.Board
	Sources []artifact.File
}

// Load reads the manifests in a folder, and the sources in its src. Without a board, the project has the default one.
func Load(t testing.TB, dir string) Project {
	t.Helper()
	set := manifest.Read(t.Context(), []string{dir}, manifest.Options{})
	if problems := set.AllProblems(); len(problems) > 0 || len(set.Apps) != 1 {
		t.Fatalf("%s has %d apps:\n%v", dir, len(set.Apps), problems)
	}
	sources, problems := manifest.ReadSources(filepath.Join(dir, "src"))
	if len(problems) > 0 {
		t.Fatal(problems)
	}
	p := Project{App: set.Apps[0].Spec.App, Board: engine.DefaultBoard(), Sources: sources}
	if len(set.Boards) > 0 {
		p.Board = set.Boards[0].Spec.Board
	}
	return p
}

// Build runs the engine, and writes the artifact to a new folder.
func (p Project) Build(t testing.TB) (*engine.Result, Folder) {
	t.Helper()
	result, err := engine.Build(t.Context(), p.App, p.Board, engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return result, Write(t, result.Files, p.Sources)
}

// Folder holds an artifact.
type Folder struct {
	Path string
	t    testing.TB
}

// Write assembles an artifact in a new folder.
func Write(t testing.TB, generated, sources []artifact.File) Folder {
	t.Helper()
	files, problems := artifact.Assemble(generated, sources)
	if len(problems) > 0 {
		t.Fatal(problems)
	}
	f := Folder{t.TempDir(), t}
	for _, file := range files {
		f.Put(file.Name, string(file.Data))
	}
	return f
}

// Put writes a file.
func (f Folder) Put(name, text string) {
	f.t.Helper()
	if err := os.WriteFile(filepath.Join(f.Path, name), []byte(text), 0o644); err != nil {
		f.t.Fatal(err)
	}
}

// Get reads a file.
func (f Folder) Get(name string) string {
	f.t.Helper()
	data, err := os.ReadFile(filepath.Join(f.Path, name))
	if err != nil {
		f.t.Fatal(err)
	}
	return string(data)
}

// Outcome is how a command ended.
type Outcome struct {
	Stdout, Stderr string
	Status         int
	// CPU is the time that it kept processors busy.
	CPU time.Duration
}

// Try runs a command in the folder.
func (f Folder) Try(name string, args ...string) Outcome {
	f.t.Helper()
	ctx, cancel := context.WithTimeout(f.t.Context(), patience)
	defer cancel()
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = f.Path, &stdout, &stderr, time.Second
	// Keeps the options of a make that runs the tests from the artifact's, which passes SIGTERM on to what it runs.
	cmd.Env = append(os.Environ(), "MAKEFLAGS=", "MAKELEVEL=")
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	err := cmd.Run()
	if _, ended := errors.AsType[*exec.ExitError](err); err != nil && !ended || ctx.Err() != nil {
		f.t.Fatalf("%s %q: %v\n%s%s", name, args, errors.Join(err, ctx.Err()), &stdout, &stderr)
	}
	state := cmd.ProcessState
	return Outcome{stdout.String(), stderr.String(), state.ExitCode(), state.UserTime() + state.SystemTime()}
}

// Run returns the output of a command that must succeed without a warning.
func (f Folder) Run(name string, args ...string) string {
	f.t.Helper()
	o := f.Try(name, args...)
	if o.Status != 0 || o.Stderr != "" {
		f.t.Fatalf("%s %q ended with %d:\n%.4000s%.4000s", name, args, o.Status, o.Stdout, o.Stderr)
	}
	return o.Stdout
}

// Make runs the artifact's Makefile quietly, with strict flags unless the arguments set CFLAGS.
func (f Folder) Make(args ...string) string {
	f.t.Helper()
	return f.Run("make", append([]string{"-s", "CFLAGS=" + Strict}, args...)...)
}
