package main

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"os"
	"time"

	"github.com/go-logr/logr"
	"github.com/spf13/cobra"
	"k8s.io/apimachinery/pkg/api/resource"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/client-go/tools/clientcmd"
	"k8s.io/klog/v2"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/inlay-dsp/inlay/controllers"
)

// off is the address of a server that is not wanted.
const off = "0"

type controllerCommand struct {
	*console
	options                      controllers.Options
	kubeconfig, memory, logLevel string
}

func newController(c *console) *cobra.Command {
	k := &controllerCommand{console: c}
	command := &cobra.Command{
		Use:   "controller",
		Short: "Keep the boards of a cluster flashed with their apps",
		Long: `Controller builds each DataflowApp for its TargetBoards, publishes the artifacts as ConfigMaps,
and flashes the boards with Jobs. It runs until it is interrupted.

The cluster is that of --kubeconfig, $KUBECONFIG or ~/.kube/config, or else the one that it runs in.
Its Lease and Secret are in $POD_NAMESPACE, or else in the namespace of its context.`,
		Example: `  inlay controller --kubeconfig bin/kubeconfig

  # One of several that share a fleet
  inlay controller --selector shard=a --leader-elect --metrics-bind-address :8080`,
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              run(k.run),
	}
	flags, o := command.Flags(), &k.options
	flags.StringVar(&k.kubeconfig, "kubeconfig", "", "the `file` that names the cluster")
	flags.StringVarP(&o.Namespace, "namespace", "n", "", "the one `namespace` to watch (default all)")
	flags.StringVarP(&o.Selector, "selector", "l", "", "look after only the apps with these `labels`, and their boards")
	flags.BoolVar(&o.LeaderElection, "leader-elect", false, "let one replica reconcile at a time")
	flags.StringVar(&o.LeaderElectionID, "leader-election-id", "", "the `name` of the Lease (default from --namespace and --selector)")
	flags.DurationVar(&o.LeaseDuration, "leader-elect-lease-duration", controllers.DefaultLeaseDuration, "how long a silent leader keeps the Lease")
	flags.StringVar(&o.ProbeAddress, "health-probe-bind-address", off, "the `address` of /healthz and /readyz, or 0 for none")
	flags.StringVar(&o.MetricsAddress, "metrics-bind-address", off, "the `address` of /metrics, or 0 for none")
	flags.StringVar(&o.Webhook.Address, "webhook-bind-address", off, "the `address` of the validating webhook, or 0 for none")
	flags.StringVar(&o.Webhook.CertDir, "webhook-cert-dir", "", "the `folder` of the webhook's tls.crt and tls.key")
	flags.StringVar(&o.Webhook.Secret, "webhook-secret", "", "keep a certificate of our own in the Secret of this `name`")
	flags.StringVar(&o.Webhook.Service, "webhook-service", "", "the `name` of the Service that our own certificate is for")
	flags.StringVar(&o.Webhook.Configuration, "webhook-configuration", "", "the `name` of the ValidatingWebhookConfiguration that is to trust it")
	flags.StringVar(&k.memory, "engine-memory", resource.NewQuantity(controllers.DefaultEngineMemory, resource.BinarySI).String(), "the `quantity` of memory that one build may take")
	flags.DurationVar(&o.Engine.Timeout, "engine-timeout", controllers.DefaultEngineTimeout, "the time that one build may take")
	flags.IntVar(&o.Engine.Workers, "engine-workers", controllers.DefaultEngineWorkers, "how many builds run at once")
	flags.StringVar(&k.logLevel, "log-level", "info", "the least `level` to log: debug, info, warn or error")
	command.MarkFlagsRequiredTogether("webhook-secret", "webhook-service", "webhook-configuration")
	command.MarkFlagsMutuallyExclusive("webhook-cert-dir", "webhook-secret")

	command.AddCommand(&cobra.Command{
		Use:    "engine",
		Short:  "Answer one request of the controller",
		Hidden: true,
		// The controller ends its children itself, and must not take an interrupt of the whole group for a failed build.
		RunE: run(func(ctx context.Context, _ []string) error {
			return controllers.ServeEngine(context.WithoutCancel(ctx), c.stdin, c.stdout)
		}),
	})
	return command
}

func (k *controllerCommand) run(ctx context.Context, _ []string) error {
	if err := k.checkFlags(); err != nil {
		return err
	}
	var level slog.Level
	if level.UnmarshalText([]byte(k.logLevel)) != nil {
		return usagef("--log-level is %q: use debug, info, warn or error", k.logLevel)
	}
	logger := logr.FromSlogHandler(slog.NewTextHandler(k.stderr, &slog.HandlerOptions{Level: level}))
	log.SetLogger(logger)
	klog.SetLogger(logger)

	rules := clientcmd.NewDefaultClientConfigLoadingRules()
	rules.ExplicitPath = k.kubeconfig
	loader := clientcmd.NewNonInteractiveDeferredLoadingClientConfig(rules, nil)
	config, err := loader.ClientConfig()
	if err != nil {
		return fmt.Errorf("finding the cluster: %w; name it with --kubeconfig or $KUBECONFIG", err)
	}
	namespace, _, err := loader.Namespace()
	if err != nil {
		return err
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	k.options.OwnNamespace = cmp.Or(os.Getenv("POD_NAMESPACE"), namespace)
	k.options.Engine.Command = []string{self, "controller", "engine"}
	return controllers.Run(ctx, config, k.options)
}

// checkFlags also turns them into the options' own terms.
func (k *controllerCommand) checkFlags() error {
	o := &k.options
	for _, address := range []*string{&o.ProbeAddress, &o.MetricsAddress, &o.Webhook.Address} {
		if *address == off {
			*address = ""
		}
	}
	if _, err := labels.Parse(o.Selector); err != nil {
		return usagef("--selector: %v", err)
	}
	memory, err := resource.ParseQuantity(k.memory)
	switch o.Engine.Memory = memory.Value(); {
	case err != nil || o.Engine.Memory < 64<<20 || o.Engine.Memory > 1<<50:
		return usagef("--engine-memory is %q: use a quantity of at least 64Mi, such as 1Gi", k.memory)
	case o.Engine.Timeout <= 0 || o.Engine.Workers <= 0:
		return usagef("--engine-timeout and --engine-workers must be above 0")
	case o.LeaseDuration < time.Second:
		return usagef("--leader-elect-lease-duration must be at least 1s")
	case o.Webhook.Address != "" && o.Webhook.CertDir == "" && o.Webhook.Secret == "":
		return usagef("the webhook needs --webhook-cert-dir, or else --webhook-secret, --webhook-service and --webhook-configuration")
	}
	return nil
}
