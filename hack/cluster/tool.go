package cluster

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
)

// startFolder is read before any test can change folder.
var startFolder, _ = os.Getwd()

// Root returns the top of the checkout that the program was started in.
var Root = sync.OnceValue(func() string {
	for dir := startFolder; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "hack", "tool.sh")); err == nil {
			return dir
		}
	}
	return startFolder
})

// Tool returns the path of a tool that hack/tool.sh knows, which builds it on first use.
func Tool(ctx context.Context, name string) (string, error) {
	cmd := exec.CommandContext(ctx, filepath.Join(Root(), "hack", "tool.sh"), name)
	cmd.Stderr = os.Stderr
	path, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("getting %s: %w", name, err)
	}
	return strings.TrimSpace(string(path)), nil
}

// Kubectl runs kubectl as the administrator and returns its standard output. An error holds its standard error.
func (c *Cluster) Kubectl(ctx context.Context, stdin string, args ...string) (string, error) {
	return c.Run(ctx, "kubectl", stdin, args...)
}

// Run is Kubectl for any tool, such as helm.
func (c *Cluster) Run(ctx context.Context, tool, stdin string, args ...string) (string, error) {
	cmd, err := c.Command(ctx, tool, args...)
	if err != nil {
		return "", err
	}
	var stderr bytes.Buffer
	cmd.Stdin, cmd.Stderr = strings.NewReader(stdin), &stderr
	stdout, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("%s %s: %w\n%s", tool, strings.Join(args, " "), err, &stderr)
	}
	return string(stdout), err
}

// Command prepares a tool to run against this cluster, apart from the user's own settings and caches.
func (c *Cluster) Command(ctx context.Context, tool string, args ...string) (*exec.Cmd, error) {
	path, err := Tool(ctx, tool)
	if err != nil {
		return nil, err
	}
	cmd := exec.CommandContext(ctx, path, args...)
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + c.Dir, "KUBECONFIG=" + c.Kubeconfig}
	return cmd, nil
}
