// Package cluster runs a real Kubernetes control plane on loopback, for tests, the demo and make cluster.
//
// It is etcd, kube-apiserver and, if asked for, kube-controller-manager, with RBAC and owner-reference admission on.
// Package kubelet stands in for the nodes.
package cluster

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"k8s.io/apimachinery/pkg/util/wait"
	"k8s.io/client-go/kubernetes"
	"k8s.io/client-go/rest"

	"github.com/inlay-dsp/inlay/hack/kubelet"
)

// Options choose the parts of a cluster. The zero value is etcd and an empty API server.
type Options struct {
	// CRDs installs config/crd/bases.
	CRDs bool
	// Workloads runs the controllers of Jobs, Deployments, namespaces and service accounts, and the garbage collector.
	Workloads bool
	// Kubelet, if set, runs pods, and implies Workloads. Without it they stay Pending.
	Kubelet *kubelet.Options
}

// Cluster is a running control plane.
type Cluster struct {
	// Config is the administrator's, without a limit on its rate.
	Config *rest.Config
	// Client uses Config.
	Client kubernetes.Interface
	// Kubeconfig is the path of a file that holds Config.
	Kubeconfig string
	// Dir holds the cluster's data and the programs' logs until Stop.
	Dir string
	// Node runs the pods, if Options.Kubelet was set.
	Node *kubelet.Kubelet

	apiServer *server
	cleanups  []func()
}

// Start returns once every part is ready. The context bounds the start alone: the cluster runs until Stop.
func Start(ctx context.Context, options Options) (*Cluster, error) {
	// Another program can take a port between its choice and its use.
	for tries := 1; ; tries++ {
		c := &Cluster{}
		err := c.start(ctx, options)
		if err == nil {
			return c, nil
		}
		c.Stop()
		if !errors.Is(err, errPortTaken) || tries == 3 {
			return nil, err
		}
	}
}

func (c *Cluster) start(ctx context.Context, options Options) (err error) {
	if c.Dir, err = os.MkdirTemp("", "inlay-cluster-"); err != nil {
		return err
	}
	c.onStop(func() { _ = os.RemoveAll(c.Dir) })

	etcd, err := c.startEtcd(ctx)
	if err != nil {
		return err
	}
	if err := c.startAPIServer(ctx, etcd); err != nil {
		return err
	}
	// The garbage collector looks for new kinds only twice a minute, so the CRDs come before it.
	if options.CRDs {
		if err := c.installCRDs(ctx); err != nil {
			return err
		}
	}
	if options.Workloads || options.Kubelet != nil {
		if err := c.startControllerManager(ctx); err != nil {
			return err
		}
	}
	if options.Kubelet != nil {
		c.Node, err = kubelet.Start(ctx, c.Config, filepath.Join(c.Dir, "node"), c.networkSocket(), *options.Kubelet)
		if err != nil {
			return fmt.Errorf("starting the kubelet stand-in: %w", err)
		}
		c.onStop(c.Node.Stop)
	}
	return nil
}

func (c *Cluster) onStop(cleanup func()) { c.cleanups = append(c.cleanups, cleanup) }

// Stop ends every program and removes the cluster's files.
func (c *Cluster) Stop() {
	for _, cleanup := range slices.Backward(c.cleanups) {
		cleanup()
	}
	c.cleanups = nil
}

// RestartAPIServer kills the API server, and returns once a new one is ready at the same address.
func (c *Cluster) RestartAPIServer(ctx context.Context) error {
	c.apiServer.kill()
	return c.apiServer.start(ctx)
}

// ServiceAccount returns the path of a kubeconfig with the rights of an existing service account.
func (c *Cluster) ServiceAccount(ctx context.Context, namespace, name string) (string, error) {
	token, err := kubelet.Token(ctx, c.Client, namespace, name)
	if err != nil {
		return "", err
	}
	path := filepath.Join(c.Dir, namespace+"."+name+".kubeconfig")
	return path, kubelet.WriteKubeconfig(path, c.Config, namespace, token)
}

// patience is how long a part may take to start on a busy machine.
const patience = 3 * time.Minute

// await polls until ready returns nil or fatal returns an error.
func await(ctx context.Context, what string, ready func(context.Context) error, fatal func() error) error {
	var last error
	err := wait.PollUntilContextTimeout(ctx, 100*time.Millisecond, patience, true, func(ctx context.Context) (bool, error) {
		last = ready(ctx)
		return last == nil, fatal()
	})
	if err != nil {
		return fmt.Errorf("waiting for %s: %w", what, errors.Join(err, last))
	}
	return nil
}
