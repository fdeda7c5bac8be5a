// Package kubelet stands in for the scheduler, the nodes and the network of a local cluster.
//
// It takes every pod, whatever its node selector, and runs each container's command as a local process with the
// user's own rights. Images are not pulled and nothing is isolated. In place of isolation, it rewrites the container's
// command, arguments and environment:
//
//   - a mount path becomes the temporary folder that holds the volume;
//   - ":PORT", for a declared container port, becomes a free address on loopback;
//   - a mounted service account token becomes $KUBECONFIG.
//
// It reports status as a kubelet does, so the real Job and Deployment controllers, kubectl logs, and webhooks behind
// a Service all work.
package kubelet

import (
	"context"
	"errors"
	"os"
	"sync"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/client-go/informers"
	"k8s.io/client-go/kubernetes"
	"k8s.io/client-go/rest"
	"k8s.io/client-go/tools/cache"
)

const nodeName = "local"

// Options change what a container runs.
type Options struct {
	// Entrypoints gives the program of an image, by its name without a tag, for containers that have no command.
	Entrypoints map[string]string
	// Run, if set, is called in place of each container's process and returns its exit code.
	// Its context ends when the pod is deleted.
	Run func(ctx context.Context, pod *corev1.Pod) int32
}

// Kubelet runs pods until Stop.
type Kubelet struct {
	options Options
	config  *rest.Config
	client  kubernetes.Interface
	dir     string
	cancel  context.CancelFunc
	running sync.WaitGroup

	mu   sync.Mutex
	pods map[types.UID]*pod
}

// Start keeps the pods' files in dir, and serves the API server's connections to the cluster's network on a Unix socket.
// The context bounds the start alone.
func Start(ctx context.Context, config *rest.Config, dir, socket string, options Options) (*Kubelet, error) {
	client, err := kubernetes.NewForConfig(config)
	if err != nil {
		return nil, err
	}
	life, cancel := context.WithCancel(context.WithoutCancel(ctx))
	k := &Kubelet{options: options, config: config, client: client, dir: dir, cancel: cancel, pods: map[types.UID]*pod{}}
	if err := errors.Join(os.MkdirAll(dir, 0o700), k.serveNetwork(life, socket), k.watchPods(life)); err != nil {
		k.Stop()
		return nil, err
	}
	return k, nil
}

// Stop kills the pods' processes and waits for them.
func (k *Kubelet) Stop() {
	k.cancel()
	k.running.Wait()
}

func (k *Kubelet) watchPods(ctx context.Context) error {
	informer := informers.NewSharedInformerFactory(k.client, 0).Core().V1().Pods().Informer()
	_, err := informer.AddEventHandler(cache.ResourceEventHandlerFuncs{
		AddFunc:    func(obj any) { k.observe(ctx, obj.(*corev1.Pod)) },
		UpdateFunc: func(_, obj any) { k.observe(ctx, obj.(*corev1.Pod)) },
		DeleteFunc: func(obj any) {
			if missed, ok := obj.(cache.DeletedFinalStateUnknown); ok {
				obj = missed.Obj
			}
			k.forget(obj.(*corev1.Pod).UID)
		},
	})
	k.running.Go(func() { informer.RunWithContext(ctx) })
	return err
}

// observe starts a pod when it is first seen, and ends it once it is being deleted.
func (k *Kubelet) observe(ctx context.Context, obj *corev1.Pod) {
	k.mu.Lock()
	defer k.mu.Unlock()
	p, known := k.pods[obj.UID]
	if !known {
		p = k.newPod(ctx, obj)
		k.pods[obj.UID] = p
	}
	if obj.DeletionTimestamp != nil {
		p.terminate()
	}
	if !known {
		k.running.Go(func() { p.live(ctx) })
	}
}

func (k *Kubelet) forget(uid types.UID) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if p, known := k.pods[uid]; known {
		p.terminate()
		delete(k.pods, uid)
	}
}

// find returns any pod of a namespace that matches, or nil.
func (k *Kubelet) find(namespace string, matches func(*pod) bool) *pod {
	k.mu.Lock()
	defer k.mu.Unlock()
	for _, p := range k.pods {
		if p.Namespace == namespace && matches(p) {
			return p
		}
	}
	return nil
}
