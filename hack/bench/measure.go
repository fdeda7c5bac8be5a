package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"time"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/test/corpus"
)

// Each timed build has a process of its own, so that neither its heap nor its peak is that of the one before.
const childFlag = "--child"

type job struct {
	corpus.Case
	// Textbook runs the baseline instead of the engine.
	Textbook bool
}

// A cost is what one whole build takes, from the spec to the files.
type cost struct {
	CPU                   time.Duration
	Memory                int64
	Firings, Buffers      int
	Footprint, LowerBound int64
}

func measure(j job) cost {
	command := exec.CommandContext(context.Background(), must(os.Executable()), childFlag)
	command.Stdin, command.Stderr = bytes.NewReader(must(json.Marshal(j))), os.Stderr
	var c cost
	check(json.Unmarshal(must(command.Output()), &c))
	return c
}

func usage() (r syscall.Rusage) {
	check(syscall.Getrusage(syscall.RUSAGE_SELF, &r))
	return r
}

func cpuTime() time.Duration {
	r := usage()
	return time.Duration(r.Utime.Nano() + r.Stime.Nano())
}

// peakMemory returns the most bytes that this process has had resident.
func peakMemory() int64 {
	if runtime.GOOS == "darwin" {
		return usage().Maxrss
	}
	// Linux starts a child's Maxrss at its parent's peak, but VmHWM at zero.
	_, rest, _ := strings.Cut(string(must(os.ReadFile("/proc/self/status"))), "VmHWM:")
	var kib int64
	must(fmt.Sscan(rest, &kib))
	return kib << 10
}

func child() {
	var j job
	check(json.NewDecoder(os.Stdin).Decode(&j))
	var c cost
	before := cpuTime()
	if j.Textbook {
		c.Footprint = textbook(j.Case)
	} else {
		p := must(engine.Build(context.Background(), j.App, j.Board, engine.Options{})).Plan
		c = cost{Firings: len(p.Graph.Firings), Buffers: len(p.Graph.Buffers), Footprint: p.Footprint(), LowerBound: p.LowerBound()}
	}
	c.CPU, c.Memory = cpuTime()-before, peakMemory()
	check(json.NewEncoder(os.Stdout).Encode(c))
}

func seconds(d time.Duration) string { return fmt.Sprintf("%.3f", d.Seconds()) }

func times(a, b int64) string { return fmt.Sprintf("%.1f×", float64(a)/float64(b)) }
