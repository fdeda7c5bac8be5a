package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/go-logr/logr"
	"github.com/spf13/cobra"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/equality"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/client-go/tools/clientcmd"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers/store"
	"github.com/inlay-dsp/inlay/engine/artifact"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/manifest"
)

// connection holds kubectl's flags for finding a cluster.
type connection struct {
	kubeconfig string
	overrides  clientcmd.ConfigOverrides
}

func (c *connection) bind(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&c.kubeconfig, "kubeconfig", "", "the `file` that says how to reach the cluster, as for kubectl")
	flags.StringVar(&c.overrides.CurrentContext, "context", "", "the `name` of the kubeconfig's context")
	flags.StringVarP(&c.overrides.Context.Namespace, "namespace", "n", "", "the `namespace` in the cluster")
	flags.StringVar(&c.overrides.Timeout, "request-timeout", "1m", "the `time` to wait for each answer of the cluster")
}

// namespace is one of a cluster.
type namespace struct {
	reader client.Reader
	name   string
}

func (c *connection) connect() (*namespace, error) {
	rules := clientcmd.NewDefaultClientConfigLoadingRules()
	rules.ExplicitPath = c.kubeconfig
	loader := clientcmd.NewNonInteractiveDeferredLoadingClientConfig(rules, &c.overrides)
	config, err := loader.ClientConfig()
	if clientcmd.IsEmptyConfig(err) {
		return nil, problem("no cluster is configured", "name one with --kubeconfig or KUBECONFIG, or work from files with -f")
	} else if err != nil {
		return nil, problem("cannot read the kubeconfig: "+err.Error(), "check --kubeconfig, KUBECONFIG and --context")
	}
	name, _, err := loader.Namespace()
	if err != nil {
		return nil, err
	}
	config.QPS = -1 // an artifact may be hundreds of ConfigMaps
	scheme := runtime.NewScheme()
	must(corev1.AddToScheme(scheme))
	must(v1alpha1.AddToScheme(scheme))
	log.SetLogger(logr.Discard())
	reader, err := client.New(config, client.Options{Scheme: scheme})
	return &namespace{reader, name}, err
}

func problem(cause, fix string) error { return diag.List{{Cause: cause, Fix: fix}} }

func (c *namespace) get(ctx context.Context, kind diag.Subject, name string, into client.Object) error {
	err := c.reader.Get(ctx, client.ObjectKey{Namespace: c.name, Name: name}, into)
	switch {
	case err == nil:
		return nil
	case meta.IsNoMatchError(err):
		return problem("the cluster does not know the kind "+string(kind), "install Inlay there, or choose another cluster with --context")
	case apierrors.IsNotFound(err):
		fix := "check the name, and the namespace with -n"
		if known := c.names(ctx, kind); len(known) > 0 {
			fix = diag.Suggest(name, known)
		}
		return problem(fmt.Sprintf("the namespace %s has no %s %q", c.name, kind, name), fix)
	}
	return problem(fmt.Sprintf("cannot read the %s %q: %v", kind, name, err), "check that kubectl can, with the same flags")
}

// names is for suggestions, so a list that is refused is an empty one.
func (c *namespace) names(ctx context.Context, kind diag.Subject) (names []string) {
	var list metav1.PartialObjectMetadataList
	list.SetGroupVersionKind(v1alpha1.GroupVersion.WithKind(string(kind) + "List"))
	_ = c.reader.List(ctx, &list, client.InNamespace(c.name))
	for _, item := range list.Items {
		names = append(names, item.Name)
	}
	return names
}

// deployed is an app in a cluster, and perhaps one board.
type deployed struct {
	*namespace
	app   *v1alpha1.DataflowApp
	board *v1alpha1.TargetBoard
}

// find reads the app and the board that are named. A board alone stands for the app that has it.
func (c *connection) find(ctx context.Context, app, board string) (*deployed, error) {
	ns, err := c.connect()
	if err != nil {
		return nil, err
	}
	d := &deployed{namespace: ns, app: &v1alpha1.DataflowApp{}}
	if board != "" {
		d.board = &v1alpha1.TargetBoard{}
		if err := d.get(ctx, diag.Board, board, d.board); err != nil {
			return nil, err
		}
		if app = cmp.Or(app, d.board.Status.App); app == "" {
			return nil, problem("no app has the board "+board, "select it in the spec.boards of an app")
		}
	}
	return d, d.get(ctx, diag.App, app, d.app)
}

// target pairs the app with its board: the one that was named, or any of its own if they are all alike.
func (d *deployed) target(ctx context.Context, c *console) (*target, error) {
	t := &target{set: &manifest.Set{}, app: &manifest.App{DataflowApp: *d.app}}
	if d.board != nil {
		t.board = &manifest.Board{TargetBoard: *d.board}
		return t, nil
	}
	var boards v1alpha1.TargetBoardList
	if err := d.reader.List(ctx, &boards, client.InNamespace(d.name)); err != nil {
		return nil, problem("cannot list the boards: "+err.Error(), "name one with --board")
	}
	var kinds []*manifest.Board
	for _, item := range boards.Items {
		board := &manifest.Board{TargetBoard: item}
		alike := func(b *manifest.Board) bool { return equality.Semantic.DeepEqual(b.Spec.Board, item.Spec.Board) }
		if t.app.Selects(board) && !slices.ContainsFunc(kinds, alike) {
			kinds = append(kinds, board)
		}
	}
	switch len(kinds) {
	case 0:
		c.warn(diag.List{{Cause: d.app.Name + " selects no board that exists, so the default board is used", Fix: "name one with --board"}})
	case 1:
		t.board, d.board = kinds[0], &kinds[0].TargetBoard
	default:
		return nil, usagef("%s runs on %d kinds of hardware; with --board, %s", d.app.Name, len(kinds), diag.Suggest("", names(kinds)))
	}
	return t, nil
}

// The names that stand for revisions.
const (
	currentRevision  = "current"
	previousRevision = "previous"
)

// artifact finds a revision that the cluster keeps.
func (d *deployed) artifact(revision string) (*v1alpha1.Artifact, error) {
	status := &d.app.Status
	if revision != currentRevision && revision != previousRevision {
		if kept := status.Kept(revision); kept != nil {
			return kept, nil
		}
		known := []string{currentRevision, previousRevision}
		for _, a := range slices.Concat(status.Artifacts, status.History) {
			known = append(known, a.Revision)
		}
		return nil, problem(fmt.Sprintf("%s keeps no revision %q", d.app.Name, revision), diag.Suggest(revision, known))
	}

	current, err := d.current()
	if err != nil || revision == currentRevision {
		return current, err
	}
	// If the hardware itself was edited, no earlier artifact has the same.
	i := slices.IndexFunc(status.History, func(a v1alpha1.Artifact) bool { return a.Hardware == current.Hardware })
	if i < 0 && (len(status.Artifacts) > 1 || len(status.History) == 0) {
		return nil, problem(fmt.Sprintf("%s keeps no revision before %s", d.app.Name, current.Revision), "name another revision")
	}
	return &status.History[max(i, 0)], nil
}

func (d *deployed) current() (*v1alpha1.Artifact, error) {
	status := &d.app.Status
	var found *v1alpha1.Artifact
	switch {
	case d.board != nil:
		found = status.ArtifactFor(d.board.Status.Hardware)
	case len(status.Artifacts) > 1:
		return nil, usagef("%s has artifacts for %d kinds of hardware; name a board with --board", d.app.Name, len(status.Artifacts))
	case len(status.Artifacts) == 1:
		found = &status.Artifacts[0]
	}
	if found == nil {
		return nil, problem(d.app.Name+" has no artifact for this hardware: "+d.state(), "see `kubectl describe dataflowapp "+d.app.Name+"`")
	}
	return found, nil
}

// state says why the app is not ready.
func (d *deployed) state() string {
	ready := meta.FindStatusCondition(d.app.Status.Conditions, v1alpha1.ReadyCondition)
	if ready == nil || d.app.Status.ObservedGeneration != d.app.Generation {
		return "the controller has not seen the latest spec"
	}
	return ready.Message
}

func (d *deployed) fetch(ctx context.Context, a *v1alpha1.Artifact) ([]artifact.File, error) {
	files, err := store.Fetch(ctx, d.reader, d.name, a)
	if err != nil {
		return nil, problem(fmt.Sprintf("cannot fetch revision %s of %s: %v", a.Revision, d.app.Name, err),
			"try again, since the controller restores what a current revision has lost; and check that you may read ConfigMaps")
	}
	return files, nil
}
