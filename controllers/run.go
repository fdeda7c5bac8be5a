// Package controllers keeps the boards of a cluster flashed with their apps.
//
// Two reconcilers share the work. That of an app builds and publishes its artifacts and gives boards their turns;
// that of a board runs the Job of a turn and records the outcome. All that they know is in the resources' status,
// so the controller can be killed at any moment.
package controllers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	admissionv1 "k8s.io/api/admissionregistration/v1"
	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/client-go/rest"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/event"
	"sigs.k8s.io/controller-runtime/pkg/healthz"
	"sigs.k8s.io/controller-runtime/pkg/manager"
	metrics "sigs.k8s.io/controller-runtime/pkg/metrics/server"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers/internal/builder"
	"github.com/inlay-dsp/inlay/controllers/internal/naming"
	"github.com/inlay-dsp/inlay/controllers/store"
)

// Defaults for the Options that are left zero.
const (
	DefaultEngineMemory  = 1 << 30
	DefaultEngineTimeout = 5 * time.Minute
	DefaultEngineWorkers = 2
	DefaultLeaseDuration = 15 * time.Second
)

// Options configure Run. Only Engine.Command is required. A server without an address is off.
type Options struct {
	// Namespace is the one to watch. The default is all.
	Namespace string
	// Selector picks the apps that this controller looks after, by their labels. A board follows its app.
	Selector string
	// OwnNamespace has the Lease, and the webhook's Service and Secret.
	OwnNamespace string

	// LeaderElection lets one replica reconcile at a time. All serve the webhook.
	LeaderElection bool
	// LeaderElectionID names the Lease. The default differs with Namespace and Selector.
	LeaderElectionID string
	LeaseDuration    time.Duration

	// ProbeAddress serves /healthz and /readyz, and MetricsAddress serves /metrics.
	ProbeAddress, MetricsAddress string

	Engine  EngineOptions
	Webhook WebhookOptions
}

// EngineOptions bound the child processes that run the engine.
type EngineOptions struct {
	// Command starts a process that calls ServeEngine.
	Command []string
	// Memory is the bytes that one may take.
	Memory  int64
	Timeout time.Duration
	// Workers is how many builds run at once.
	Workers int
}

// ServeEngine answers one request of a controller. It limits the memory of the process, and may end it.
func ServeEngine(ctx context.Context, in io.Reader, out io.Writer) error {
	return builder.Serve(ctx, in, out)
}

// Run runs the controller until the context ends or the leadership is lost.
func Run(ctx context.Context, config *rest.Config, options Options) error {
	if len(options.Engine.Command) == 0 {
		return errors.New("the options have no command for the engine")
	}
	shard, err := labels.Parse(options.Selector)
	if err != nil {
		return fmt.Errorf("the selector: %w", err)
	}
	mgr, err := newManager(config, options)
	if meta.IsNoMatchError(err) {
		return fmt.Errorf("%w; install Inlay's CRDs first", err)
	} else if err != nil {
		return err
	}
	engine := builder.Engine{
		Command: options.Engine.Command,
		Memory:  cmp.Or(options.Engine.Memory, DefaultEngineMemory),
		Timeout: cmp.Or(options.Engine.Timeout, DefaultEngineTimeout),
	}
	if err := errors.Join(
		addIndexes(ctx, mgr.GetFieldIndexer()),
		addReconcilers(ctx, mgr, shard, engine, cmp.Or(options.Engine.Workers, DefaultEngineWorkers)),
		addWebhook(mgr, engine, options),
		mgr.AddHealthzCheck("ping", healthz.Ping),
		mgr.AddReadyzCheck("cache", func(request *http.Request) error {
			ctx, cancel := context.WithTimeout(request.Context(), 500*time.Millisecond)
			defer cancel()
			if !mgr.GetCache().WaitForCacheSync(ctx) {
				return errors.New("the cache is not filled yet")
			}
			return nil
		}),
	); err != nil {
		return err
	}
	return mgr.Start(ctx)
}

func newManager(config *rest.Config, options Options) (manager.Manager, error) {
	scheme := runtime.NewScheme()
	if err := errors.Join(v1alpha1.AddToScheme(scheme), corev1.AddToScheme(scheme), batchv1.AddToScheme(scheme), admissionv1.AddToScheme(scheme)); err != nil {
		return nil, err
	}
	// The API server's own fairness paces us. client-go's default of 5 requests a second would pace a fleet.
	config = rest.CopyConfig(config)
	config.QPS = cmp.Or(config.QPS, -1)
	id := "inlay"
	if options.Namespace != "" || options.Selector != "" {
		id += "-" + naming.Digest(options.Namespace, options.Selector)[:8]
	}
	lease := cmp.Or(options.LeaseDuration, DefaultLeaseDuration)
	mgr, err := manager.New(config, manager.Options{
		Scheme:                        scheme,
		Cache:                         cacheOptions(options.Namespace),
		Client:                        client.Options{FieldOwner: "inlay"},
		Metrics:                       metrics.Options{BindAddress: cmp.Or(options.MetricsAddress, "0")},
		HealthProbeBindAddress:        options.ProbeAddress,
		LeaderElection:                options.LeaderElection,
		LeaderElectionID:              cmp.Or(options.LeaderElectionID, id),
		LeaderElectionNamespace:       options.OwnNamespace,
		LeaderElectionReleaseOnCancel: true,
		LeaseDuration:                 &lease,
		RenewDeadline:                 new(lease * 2 / 3),
		RetryPeriod:                   new(lease * 2 / 15),
	})
	if err != nil {
		return nil, err
	}
	_, err = mgr.GetRESTMapper().RESTMapping(v1alpha1.GroupVersion.WithKind(v1alpha1.DataflowAppKind).GroupKind(), v1alpha1.GroupVersion.Version)
	return mgr, err
}

func addReconcilers(ctx context.Context, mgr manager.Manager, shard labels.Selector, engine builder.Engine, workers int) error {
	c := clients{Client: mgr.GetClient(), live: mgr.GetAPIReader(), recorder: mgr.GetEventRecorder("inlay"), shard: shard}
	built := make(chan event.TypedGenericEvent[client.ObjectKey])
	builds := builder.NewPool(workers, measured(engine), func(app client.ObjectKey) {
		select {
		case built <- event.TypedGenericEvent[client.ObjectKey]{Object: app}:
		case <-ctx.Done():
		}
	})
	apps := &appReconciler{clients: c, builds: builds, store: &store.Store{Client: c.Client, Live: c.live}}
	return errors.Join(mgr.Add(builds), apps.watch(mgr, built), (&boardReconciler{c}).watch(mgr))
}
