package audit

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"time"
)

// These agree with inlay_audit.c.
const (
	// null is the offset of a port that gets NULL, and wild that of one whose pointer leads nowhere.
	null = math.MinInt64
	wild = -1 << 28

	pageSize = 4096
)

// ending is how a call ended.
type ending int64

const (
	returned ending = iota
	// stopped is a return after asking for the program to stop.
	stopped
	signalled
	exited
)

// reply is the harness's answer.
type reply struct {
	Ending ending
	// Code is the signal or the exit status.
	Code int64
	// Address is that of a fault, and Offset the same counted from the arena.
	Address, Offset int64
}

func (r reply) ok() bool { return r.Ending == returned || r.Ending == stopped }

func (r reply) faulted() bool {
	return r.Ending == signalled && (syscall.Signal(r.Code) == syscall.SIGSEGV || syscall.Signal(r.Code) == syscall.SIGBUS)
}

// String completes "the actor ...".
func (r reply) String() string {
	switch {
	case r.Ending == exited:
		return fmt.Sprintf("exits with status %d", r.Code)
	case syscall.Signal(r.Code) == syscall.SIGALRM:
		return "does not return in time"
	}
	return fmt.Sprintf("crashes (%v)", syscall.Signal(r.Code))
}

// process is a running harness. Its arena is a file that it maps, so the bytes outlive a crash.
// Like a bufio.Writer, it keeps its first error and does nothing after it.
type process struct {
	command             *exec.Cmd
	requests, replies   *os.File
	arena, printed, log *os.File
	// size is that of the arena. As many bytes of marks follow it in the file.
	size int64
	err  error
}

func start(ctx context.Context, program, folder string) (*process, error) {
	p := &process{command: exec.CommandContext(ctx, program)}
	for _, file := range []**os.File{&p.arena, &p.printed, &p.log} {
		if p.err == nil {
			*file, p.err = os.CreateTemp(folder, "inlay_")
		}
	}
	var requests, replies *os.File
	if p.err == nil {
		requests, p.requests, p.err = os.Pipe()
	}
	if p.err == nil {
		p.replies, replies, p.err = os.Pipe()
	}
	defer closeAll(requests, replies)
	if p.err == nil {
		p.command.Stderr, p.command.ExtraFiles = p.log, []*os.File{requests, replies, p.arena, p.printed}
		p.err = p.command.Start()
	}
	if p.err != nil {
		p.close()
		return nil, fmt.Errorf("starting the actors: %w", p.err)
	}
	return p, nil
}

// close lets the process flush its files, and kills one that does not end.
func (p *process) close() {
	closeAll(p.requests, p.replies, p.arena, p.printed, p.log)
	if p.command.Process != nil {
		defer time.AfterFunc(2*time.Second, func() { _ = p.command.Process.Kill() }).Stop()
		_ = p.command.Wait() // how it ends after the last call is of no interest
	}
}

func closeAll(files ...*os.File) {
	for _, f := range files {
		_ = f.Close() // nothing is buffered, and nil is harmless
	}
}

func (p *process) reserve(size int64) {
	const granule = 1 << 16 // whole pages on any host
	if size > p.size && p.err == nil {
		p.size = roundUp(size, granule)
		p.err = p.arena.Truncate(2 * p.size)
	}
}

func (p *process) write(offset int64, data []byte) {
	if p.err == nil {
		_, p.err = p.arena.WriteAt(data, offset)
	}
}

func (p *process) read(offset, size int64) []byte {
	data := make([]byte, size)
	if p.err == nil {
		_, p.err = p.arena.ReadAt(data, offset)
	}
	return data
}

// call runs an entry on some offsets in the arena. After a call that is not ok and no probe, the process is gone.
func (p *process) call(entry int, ports []int64, probe bool, timeout time.Duration) (r reply) {
	if p.err != nil {
		return reply{Ending: exited}
	}
	request := []int64{int64(entry), 0, int64(math.Ceil(timeout.Seconds())), p.size, int64(len(ports))}
	if probe {
		request[1] = 1
	}
	// The harness keeps the time itself. This is for an actor that has taken its alarm.
	late := time.AfterFunc(timeout+5*time.Second, func() { _ = p.command.Process.Kill() })
	defer late.Stop()
	if binary.Write(p.requests, binary.NativeEndian, append(request, ports...)) == nil && binary.Read(p.replies, binary.NativeEndian, &r) == nil {
		return r
	}
	_ = p.command.Wait() // the state says more than the error
	if !late.Stop() {
		return reply{Ending: signalled, Code: int64(syscall.SIGALRM)}
	}
	if probe {
		p.err = errors.New("the harness ended during a probe" + p.lastWords())
	}
	if status, ok := p.command.ProcessState.Sys().(syscall.WaitStatus); ok && status.Signaled() {
		return reply{Ending: signalled, Code: int64(status.Signal()), Address: -1, Offset: math.MaxInt64}
	}
	return reply{Ending: exited, Code: int64(p.command.ProcessState.ExitCode())}
}

// output returns the start of what the last probe printed or wrote to open files.
func (p *process) output() []byte {
	data, _ := io.ReadAll(io.NewSectionReader(p.printed, 0, 64<<20)) // less only makes a check weaker
	return data
}

// lastWords returns the end of standard error, ready to follow a sentence.
func (p *process) lastWords() string {
	const most = 600
	info, err := p.log.Stat()
	if err != nil {
		return ""
	}
	data, _ := io.ReadAll(io.NewSectionReader(p.log, max(0, info.Size()-most), most)) // they are only a hint
	if text := strings.TrimSpace(string(data)); text != "" {
		return fmt.Sprintf(", after printing %q", text)
	}
	return ""
}

func roundUp(n, unit int64) int64 { return (n + unit - 1) / unit * unit }
