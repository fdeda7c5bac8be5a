package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/inlay-dsp/inlay/hack/cluster"
	"github.com/inlay-dsp/inlay/hack/process"
)

// local prepares the program behind make demo and make cluster, and checks at the end that it has left no file behind.
func local(t *testing.T, args ...string) *exec.Cmd {
	// The name of a test's own folder would make the path of the cluster's socket too long.
	tmp, err := os.MkdirTemp("", "inlay-") //nolint:usetesting
	check(t, err)
	t.Cleanup(func() {
		if err := os.Remove(tmp); err != nil {
			t.Errorf("files are left behind: %v", err)
		}
	})
	cmd := exec.Command(filepath.Join(bin, "local"), args...)
	cmd.Dir, cmd.Env = cluster.Root(), append(os.Environ(), "TMPDIR="+tmp)
	return cmd
}

func TestDemo(t *testing.T) {
	output := outputOf(t, local(t, "hack/demo.sh"))
	// The merged build, the unmerged one, and three boards.
	if runs := strings.Count(output, onHost(t, "sobel", "3")); runs != 5 {
		t.Errorf("%d of 5 runs give the sample's output:\n%s", runs, output)
	}
}

func TestMakeClusterServesUntilItIsEnded(t *testing.T) {
	cmd := local(t)
	cmd.Stderr = t.Output()
	running, err := process.Start(cmd)
	check(t, err)
	defer running.Stop(time.Minute)

	kubeconfig := filepath.Join(bin, "kubeconfig")
	site{T: t}.eventually(func() error {
		select {
		case <-running.Done():
			t.Fatal("it ended early")
		default:
		}
		_, err := os.Stat(kubeconfig)
		return err
	})
	kubectl := func(args ...string) string {
		return run(t, cluster.Root(), filepath.Join(bin, "kubectl"), append(args, "--kubeconfig", kubeconfig, "--cache-dir", t.TempDir())...)
	}
	kubectl("apply", "-k", "config/samples/fft")
	kubectl("wait", "dataflowapps", "--all", "--for=condition=Ready", "--timeout=4m")

	second, _ := local(t).CombinedOutput()
	contains(t, string(second), "a cluster already runs")
	kubectl("get", "inlay")

	running.Stop(time.Minute)
	if _, err := os.Stat(kubeconfig); err == nil || running.ExitCode() != 0 {
		t.Errorf("it ended with status %d, and looking for its kubeconfig gives %v", running.ExitCode(), err)
	}
}

func TestTheInstalledCommandIsAKubectlPlugin(t *testing.T) {
	plugins := t.TempDir()
	check(t, os.Symlink(filepath.Join(bin, "inlay"), filepath.Join(plugins, "kubectl-inlay")))
	cmd := exec.CommandContext(t.Context(), tool(t, "kubectl"), "inlay", "build", "-f", "-", "--out", "out")
	cmd.Dir, cmd.Env, cmd.Stdin = t.TempDir(), []string{"PATH=" + plugins}, strings.NewReader(pair("blink", "{}", 4))
	outputOf(t, cmd)
	contains(t, run(t, cmd.Dir, "cat", "out/layout.json"), `"footprint"`)
}
