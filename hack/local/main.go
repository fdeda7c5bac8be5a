// Local runs a control plane on loopback with Inlay installed in it, for make cluster and make demo.
//
//	local             runs until interrupted, with bin/kubeconfig and bin/kubectl as the way in
//	local COMMAND...  runs the command against the cluster, then stops
//
// The controller is bin/inlay.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"syscall"
	"time"

	"github.com/inlay-dsp/inlay/hack/cluster"
	"github.com/inlay-dsp/inlay/hack/process"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "local:", err)
		os.Exit(1)
	}
}

func run(command []string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGPIPE)
	defer stop()
	self, err := os.Executable()
	if err != nil {
		return err
	}
	bin := filepath.Dir(self)
	if len(command) > 0 {
		return withCluster(ctx, bin, func(c *cluster.Cluster) error { return runCommand(ctx, c, bin, command) })
	}

	lock, err := os.Open(bin)
	if err != nil {
		return err
	}
	defer lock.Close()
	kubeconfig := filepath.Join(bin, "kubeconfig")
	if err := syscall.Flock(int(lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); errors.Is(err, syscall.EWOULDBLOCK) {
		return fmt.Errorf("a cluster already runs for %s: use that one, or interrupt it first", kubeconfig)
	}
	// Scripts wait for the file, so one that a killed run left behind must go first.
	if err := os.RemoveAll(kubeconfig); err != nil {
		return err
	}
	return withCluster(ctx, bin, func(c *cluster.Cluster) error { return serve(ctx, c, kubeconfig) })
}

func withCluster(ctx context.Context, bin string, use func(*cluster.Cluster) error) error {
	kubectl, err := cluster.Tool(ctx, "kubectl")
	if err != nil {
		return err
	}
	if link := filepath.Join(bin, "kubectl"); link != kubectl {
		if err := cmp.Or(os.RemoveAll(link), os.Symlink(kubectl, link)); err != nil {
			return err
		}
	}

	fmt.Println("Starting etcd, kube-apiserver and kube-controller-manager.")
	c, err := cluster.Start(ctx, cluster.Options{CRDs: true, Kubelet: cluster.Node(filepath.Join(bin, "inlay"))})
	if err != nil {
		return err
	}
	defer fmt.Println("The cluster is stopped and its files are removed.")
	defer c.Stop()

	fmt.Println("Installing config/default: the CRDs, the webhook, and the controller under its own role.")
	if err := c.Install(ctx); err != nil {
		return err
	}
	return use(c)
}

func serve(ctx context.Context, c *cluster.Cluster, kubeconfig string) error {
	content, err := os.ReadFile(c.Kubeconfig)
	if err != nil {
		return err
	}
	partial := kubeconfig + ".partial"
	if err := cmp.Or(os.WriteFile(partial, content, 0o600), os.Rename(partial, kubeconfig)); err != nil {
		return err
	}
	fmt.Print(`
The cluster is ready. In another terminal, from the top of the checkout:

  export KUBECONFIG=$PWD/bin/kubeconfig PATH=$PWD/bin:$PATH
  kubectl apply -k config/samples/sobel
  kubectl get inlay
  kubectl logs --namespace inlay-system deployment/inlay-controller

Pods run as your own processes, with no isolation. Press Ctrl-C to stop.
`)
	<-ctx.Done()
	return os.Remove(kubeconfig)
}

func runCommand(ctx context.Context, c *cluster.Cluster, bin string, command []string) error {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	cmd.Env = append(os.Environ(),
		"KUBECONFIG="+c.Kubeconfig,
		"KUBECACHEDIR="+filepath.Join(c.Dir, "kubectl"),
		"TMPDIR="+c.Dir,
		"PATH="+bin+string(filepath.ListSeparator)+os.Getenv("PATH"))
	running, err := process.Start(cmd)
	if err != nil {
		return err
	}
	defer context.AfterFunc(ctx, func() { running.Stop(time.Second) })()
	if code := running.ExitCode(); code != 0 {
		return fmt.Errorf("%s ended with status %d", command[0], code)
	}
	return nil
}
