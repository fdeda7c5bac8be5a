// Package process runs the programs of a local cluster so that none of them, nor their children, is left behind.
package process

import (
	"net"
	"os/exec"
	"syscall"
	"time"
)

// Process is a running program in a process group of its own, where the terminal's interrupt does not reach it.
type Process struct {
	cmd  *exec.Cmd
	done chan struct{}
}

// Start starts cmd. When it ends, whatever it left running is killed, as in a container.
func Start(cmd *exec.Cmd) (*Process, error) {
	cmd.SysProcAttr = attributes()
	cmd.WaitDelay = time.Second
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	p := &Process{cmd: cmd, done: make(chan struct{})}
	go func() {
		_ = cmd.Wait() // ExitCode tells the outcome.
		p.signal(syscall.SIGKILL)
		close(p.done)
	}()
	return p, nil
}

// Done is closed once the program has ended.
func (p *Process) Done() <-chan struct{} { return p.done }

// ExitCode waits for the program to end. Death by a signal is 128 plus its number, as in a shell.
func (p *Process) ExitCode() int {
	<-p.done
	if status, ok := p.cmd.ProcessState.Sys().(syscall.WaitStatus); ok && status.Signaled() {
		return 128 + int(status.Signal())
	}
	return p.cmd.ProcessState.ExitCode()
}

// Stop asks the program to end, kills it once grace has passed, and waits for it.
func (p *Process) Stop(grace time.Duration) {
	select {
	case <-p.done:
		return
	default:
	}
	if grace > 0 {
		p.signal(syscall.SIGTERM)
	}
	select {
	case <-p.done:
	case <-time.After(grace):
		p.signal(syscall.SIGKILL)
		<-p.done
	}
}

func (p *Process) signal(s syscall.Signal) {
	_ = syscall.Kill(-p.cmd.Process.Pid, s) // Fails only if the group is already gone.
}

// FreeAddress returns a loopback host:port on which nothing listens. It leaves a closed connection lingering there,
// so for a minute the kernel gives the port to nobody else, while a Go program that asks for it can still listen.
func FreeAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	defer listener.Close()
	address := listener.Addr().String()
	client, err := net.Dial("tcp", address)
	if err != nil {
		return "", err
	}
	defer client.Close()
	server, err := listener.Accept()
	if err != nil {
		return "", err
	}
	// The end that closes first is the one that lingers.
	return address, server.Close()
}
