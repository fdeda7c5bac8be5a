// Package e2e uses Inlay as an operator does: the installed command, kubectl and Helm, against a real control plane.
package e2e

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"sigs.k8s.io/yaml"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/hack/cluster"
)

// bin is where go install has put the programs.
var bin string

func TestMain(m *testing.M) {
	var err error
	if bin, err = os.MkdirTemp("", "inlay-bin-"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(bin)
	install := exec.Command("go", "install", "-ldflags=-s -w", "./cmd/inlay", "./hack/local")
	install.Dir, install.Env = cluster.Root(), append(os.Environ(), "GOBIN="+bin)
	if output, err := install.CombinedOutput(); err != nil {
		panic(fmt.Sprintf("go install: %v\n%s", err, output))
	}
	m.Run()
}

func inCheckout(path string) string { return filepath.Join(cluster.Root(), filepath.FromSlash(path)) }

// site is a test's view of one namespace of a cluster.
type site struct {
	*testing.T
	cluster   *cluster.Cluster
	namespace string
}

// newSite starts a cluster with a node. Without CRDs it is as a user finds it.
func newSite(t *testing.T, crds bool) site {
	c, err := cluster.Start(t.Context(), cluster.Options{CRDs: crds, Kubelet: cluster.Node(filepath.Join(bin, "inlay"))})
	check(t, err)
	t.Cleanup(c.Stop)
	t.Cleanup(func() {
		if t.Failed() {
			describe(t, c)
		}
	})
	return site{t, c, "default"}
}

func describe(t *testing.T, c *cluster.Cluster) {
	ctx := context.WithoutCancel(t.Context())
	state, err := c.Kubectl(ctx, "", "get", "inlay,jobs,pods,events", "--all-namespaces", "-o", "wide")
	t.Logf("the cluster (%v):\n%s", err, state)
	logs, _ := filepath.Glob(filepath.Join(c.Dir, "node", "*", "*.log"))
	for _, path := range logs {
		log, _ := os.ReadFile(path)
		t.Logf("%s:\n%s", filepath.Base(path), log[max(0, len(log)-3000):])
	}
}

// step runs a part of a story, and ends the story if it fails.
func (s site) step(name string, body func(site)) {
	if !s.Run(name, func(t *testing.T) { body(site{t, s.cluster, s.namespace}) }) {
		s.FailNow()
	}
}

func (s site) in(namespace string) site { return site{s.T, s.cluster, namespace} }

// create makes a namespace that admits only restricted pods.
func (s site) create(namespace string) site {
	s.apply(fmt.Sprintf("apiVersion: v1\nkind: Namespace\nmetadata: {name: %s, labels: {pod-security.kubernetes.io/enforce: restricted}}", namespace))
	return s.in(namespace)
}

func (s site) try(stdin string, args ...string) (string, error) {
	return s.cluster.Kubectl(s.Context(), stdin, append([]string{"--namespace", s.namespace}, args...)...)
}

func (s site) kubectl(args ...string) string {
	s.Helper()
	output, err := s.try("", args...)
	check(s.T, err)
	return output
}

func (s site) apply(manifest string) {
	s.Helper()
	_, err := s.try(manifest, "apply", "--server-side", "-f", "-")
	check(s.T, err)
}

func (s site) helm(args ...string) {
	s.Helper()
	_, err := s.cluster.Run(s.Context(), "helm", "", append(args, "--namespace", s.namespace)...)
	check(s.T, err)
}

func (s site) field(object, path string) string {
	s.Helper()
	return s.kubectl("get", object, "-o", "jsonpath={"+path+"}")
}

// eventually polls until the condition returns nil.
func (s site) eventually(condition func() error) {
	s.Helper()
	for deadline := time.Now().Add(4 * time.Minute); ; time.Sleep(300 * time.Millisecond) {
		err := condition()
		if err == nil {
			return
		}
		if time.Now().After(deadline) {
			s.Fatal(err)
		}
	}
}

// await waits until the app's present spec is ready or not for the given reason.
func (s site) await(name string, reason v1alpha1.Reason) (app v1alpha1.DataflowApp) {
	s.Helper()
	s.eventually(func() error {
		app = v1alpha1.DataflowApp{}
		check(s.T, yaml.Unmarshal([]byte(s.kubectl("get", "dataflowapp", name, "-o", "json")), &app))
		for _, c := range app.Status.Conditions {
			switch {
			case app.Status.ObservedGeneration != app.Generation:
			case c.Reason == string(reason):
				return nil
			case c.Type == v1alpha1.StalledCondition:
				s.Fatalf("%s is stalled: %s", name, c.Message)
			}
		}
		return fmt.Errorf("%s is not %s: %+v", name, reason, app.Status)
	})
	return app
}

// awaitNone waits until kubectl get lists nothing.
func (s site) awaitNone(args ...string) {
	s.Helper()
	s.eventually(func() error {
		if left := s.kubectl(append([]string{"get", "-o", "name"}, args...)...); left != "" {
			return fmt.Errorf("these are still there:\n%s", left)
		}
		return nil
	})
}

// flashLog returns what the board's last flash printed.
func (s site) flashLog(board string) string {
	s.Helper()
	return s.kubectl("logs", "job/"+s.field("targetboard/"+board, ".status.flash.job"))
}

// run returns what a program prints, and fails the test if the program fails.
func run(t *testing.T, dir, program string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir = dir
	return outputOf(t, cmd)
}

func outputOf(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	var stderr strings.Builder
	cmd.Stderr = &stderr
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s\n%s", cmd, err, output, &stderr)
	}
	return string(output)
}

func tool(t *testing.T, name string) string {
	t.Helper()
	path, err := cluster.Tool(t.Context(), name)
	check(t, err)
	return path
}

// onHost builds a sample without a cluster, and returns what it prints in so many iterations.
func onHost(t *testing.T, sample, iterations string) string {
	dir, source := t.TempDir(), inCheckout("config/samples/"+sample)
	run(t, source, filepath.Join(bin, "inlay"), "build", "-f", "app.yaml", "-f", "board.yaml", "--src", "src", "--out", filepath.Join(dir, "out"))
	run(t, dir, "make", "-f", "out/Makefile", "PROGRAM=program")
	output := run(t, dir, "./program", "--iterations", iterations)
	if output == "" {
		t.Fatalf("%s prints nothing", sample)
	}
	return output
}

func contains(t *testing.T, text, want string) {
	t.Helper()
	if !strings.Contains(text, want) {
		t.Errorf("%q is not in:\n%s", want, text)
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
