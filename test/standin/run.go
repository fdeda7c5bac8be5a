package standin

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/artifact"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// Sanitizer is a value of -fsanitize.
type Sanitizer string

// The sanitizers. The last two cannot be in one program.
const (
	NoSanitizer Sanitizer = ""
	Address     Sanitizer = "address,undefined"
	Thread      Sanitizer = "thread"
)

// Options say how a program is compiled and run. The zero value is good.
type Options struct {
	// Iterations is 3 by default.
	Iterations int
	// CC is the first of Compilers by default.
	CC        string
	Sanitizer Sanitizer
	// Flags go to the compiler after ours, such as -O1 for an app with gigabytes of tokens.
	Flags []string
	// Timeout ends a program that hangs. It is five minutes by default.
	Timeout time.Duration
}

// Compilers returns those that INLAY_TEST_CC lists, or else cc.
func Compilers() []string {
	return strings.Fields(cmp.Or(strings.TrimSpace(os.Getenv("INLAY_TEST_CC")), "cc"))
}

// Check builds an app with stand-ins for its actors, then compiles it in dir and runs it, on the host whatever
// the board's platform. The error is the engine's if it refuses the app; there is none if every token was right.
func Check(ctx context.Context, dir string, app spec.App, board spec.Board, options Options) (*engine.Result, error) {
	board.Platform = spec.Posix
	program, err := New(app, cmp.Or(options.Iterations, 3))
	if err != nil {
		_, refusal := engine.Plan(ctx, app, board, engine.Options{})
		return nil, cmp.Or(refusal, err)
	}
	result, err := engine.Build(ctx, program.App, board, engine.Options{})
	if err != nil {
		return nil, err
	}
	return result, program.Run(ctx, dir, result.Files, options)
}

// Run compiles the files that were generated from p.App in dir, with warnings as errors, and runs them.
func (p *Program) Run(ctx context.Context, dir string, generated []artifact.File, options Options) error {
	binary, err := p.Compile(ctx, dir, generated, options)
	if err != nil {
		return err
	}
	return p.Execute(ctx, binary, options)
}

// Compile returns the path of the program.
func (p *Program) Compile(ctx context.Context, dir string, generated []artifact.File, options Options) (string, error) {
	args := []string{"-std=c11", "-Wall", "-Wextra", "-Werror", "-pthread", "-I.", "-o", "program"}
	if options.Sanitizer != NoSanitizer {
		args = append(args, "-fsanitize="+string(options.Sanitizer), "-fno-sanitize-recover=all")
	}
	for _, file := range slices.Concat(generated, p.Files) {
		if err := os.WriteFile(filepath.Join(dir, file.Name), file.Data, 0o644); err != nil {
			return "", err
		}
		if filepath.Ext(file.Name) == ".c" {
			args = append(args, file.Name)
		}
	}
	compile := exec.CommandContext(ctx, cmp.Or(options.CC, Compilers()[0]), append(args, options.Flags...)...)
	compile.Dir = dir
	if output, err := compile.CombinedOutput(); err != nil {
		return "", fmt.Errorf("%s: %w\n%.4000s", compile, err, output)
	}
	return filepath.Abs(filepath.Join(dir, "program"))
}

// Execute runs a compiled program, with more variables in its environment if any are given.
func (p *Program) Execute(ctx context.Context, binary string, options Options, environment ...string) error {
	ctx, cancel := context.WithTimeout(ctx, cmp.Or(options.Timeout, 5*time.Minute))
	defer cancel()
	run := exec.CommandContext(ctx, binary, "--iterations", strconv.Itoa(p.Iterations))
	// The leak check needs ptrace, which containers often lack, and generated code never allocates.
	run.Env = append(append(os.Environ(), "ASAN_OPTIONS=detect_leaks=0", "TSAN_OPTIONS=halt_on_error=1:atexit_sleep_ms=0"), environment...)
	output, err := run.CombinedOutput()
	if err != nil {
		return fmt.Errorf("the program failed: %w\n%.4000s", cmp.Or(ctx.Err(), err), output)
	}
	if !bytes.Contains(output, fmt.Appendf(nil, "standin: %d firings in %d iterations had", p.Firings, p.Iterations)) {
		return fmt.Errorf("the program ended without its last check\n%.4000s", output)
	}
	return nil
}
