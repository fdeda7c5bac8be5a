package cluster

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/inlay-dsp/inlay/hack/kubelet"
)

// Image is the controller's image in the chart and in config/default, without its tag.
const Image = "ghcr.io/inlay-dsp/inlay"

// Node is a kubelet on which the controller's image is the given inlay program.
func Node(program string) *kubelet.Options {
	return &kubelet.Options{Entrypoints: map[string]string{Image: program}}
}

// Install applies config/default, and returns once the controller answers. The cluster needs a Node.
func (c *Cluster) Install(ctx context.Context) error {
	if _, err := c.Kubectl(ctx, "", "apply", "--server-side", "-k", filepath.Join(Root(), "config", "default")); err != nil {
		return err
	}
	return c.AwaitWebhook(ctx, "inlay-system", metav1.NamespaceDefault)
}

// wrongApp passes the CRD's schema, so that only the webhook can refuse it.
const wrongApp = `
apiVersion: inlay.dev/v1alpha1
kind: DataflowApp
metadata: {name: webhook-probe}
spec:
  actors: [{name: a, outputs: [{name: out, rate: 1}]}]
  fifos: [{from: a.out, to: nobody.in, type: int}]
`

// AwaitWebhook returns once the controller that runs in the namespace home judges the apps of the namespace served.
func (c *Cluster) AwaitWebhook(ctx context.Context, home, served string) error {
	refuses := func(ctx context.Context) error {
		_, err := c.Kubectl(ctx, wrongApp, "create", "--namespace", served, "--dry-run=server", "-f", "-")
		switch {
		case err == nil:
			return errors.New("a wrong app is accepted")
		case strings.Contains(err.Error(), "nobody"):
			return nil
		}
		return err
	}
	return await(ctx, "the webhook", refuses, func() error { return c.crashed(ctx, home) })
}

// crashed returns the last words of a container of the namespace that keeps ending, or nil.
func (c *Cluster) crashed(ctx context.Context, namespace string) error {
	pods, err := c.Client.CoreV1().Pods(namespace).List(ctx, metav1.ListOptions{})
	if err != nil {
		return err
	}
	for _, pod := range pods.Items {
		for _, container := range pod.Status.ContainerStatuses {
			if end := container.State.Terminated; end != nil && container.RestartCount >= 2 {
				return fmt.Errorf("%s keeps ending with status %d:\n%s", pod.Name, end.ExitCode, end.Message)
			}
		}
	}
	return nil
}
