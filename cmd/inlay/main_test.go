package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/inlay-dsp/inlay/hack/cluster"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"inlay": main, "kubectl-inlay": main})
}

// scripts runs those of a folder, each beside a copy of testdata/pipe. $SAMPLES is config/samples.
func scripts(t *testing.T, dir string, variables ...string) {
	testscript.Run(t, testscript.Params{
		Dir:                 filepath.Join("testdata", dir),
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Vars = append(append(env.Vars, variables...), "SAMPLES="+filepath.Join(cluster.Root(), "config", "samples"))
			return os.CopyFS(env.WorkDir, os.DirFS("testdata/pipe"))
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": status, "replace": replace},
	})
}

// status N PROGRAM ARG... expects that exit status.
func status(ts *testscript.TestScript, _ bool, args []string) {
	code, err := 0, ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code, err = exit.ExitCode(), nil
	}
	if ts.Check(err); strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit status %d", code)
	}
}

// replace FILE OLD NEW edits a file.
func replace(ts *testscript.TestScript, _ bool, args []string) {
	text := ts.ReadFile(args[0])
	if !strings.Contains(text, args[1]) {
		ts.Fatalf("%s has no %q", args[0], args[1])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.ReplaceAll(text, args[1], args[2])), 0o666))
}

func TestFromFiles(t *testing.T) { scripts(t, "files") }

func TestFromACluster(t *testing.T) {
	c, err := cluster.Start(t.Context(), cluster.Options{CRDs: true})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Stop)
	kubectl, err := cluster.Tool(t.Context(), "kubectl")
	if err != nil {
		t.Fatal(err)
	}
	scripts(t, "cluster", "KUBECONFIG="+c.Kubeconfig, "KUBECTL="+kubectl)
}

func TestEveryCommandHasAnExample(t *testing.T) {
	for _, command := range newRoot(&console{}).Commands() {
		if !strings.Contains(command.Example, "inlay "+command.Name()) {
			t.Errorf("%s has none", command.Name())
		}
	}
}

func TestProgressIsClearedAndQuickWorkShowsNone(t *testing.T) {
	for ticks, want := range []string{"", "\r\x1b[Kmerge\uFFFD  2 s\r\x1b[K"} {
		var terminal strings.Builder
		clock := make(chan time.Time)
		p := showProgress(&terminal, clock)
		p.options().Progress("merge\a")
		for range ticks {
			clock <- p.start.Add(2 * time.Second)
		}
		if p.stop(); terminal.String() != want {
			t.Errorf("got %q, want %q", terminal.String(), want)
		}
	}
}
