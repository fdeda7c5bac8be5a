package store

import (
	"context"
	"fmt"
	"slices"
	"sync"

	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/utils/ptr"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers/internal/naming"
	"github.com/inlay-dsp/inlay/engine/artifact"
)

// Store writes and removes the ConfigMaps of apps. Calls for one app must not overlap.
type Store struct {
	// Client may read from a cache, which needs only the metadata of ConfigMaps.
	Client client.Client
	// Live reads from the API server.
	Live client.Reader

	mu sync.Mutex
	// checked has, by app and name, the ConfigMaps whose content is right. They are immutable, so it stays right.
	checked map[client.ObjectKey]map[string]types.UID
}

// State says whether the ConfigMaps of an artifact can be used. Later states are worse.
type State int

// The states.
const (
	Intact State = iota
	// Leaving ConfigMaps have been deleted, and remain only for a flash under way.
	Leaving
	Lost
)

// Publish writes the files, and returns the names of their ConfigMaps once they all exist.
func (s *Store) Publish(ctx context.Context, app *v1alpha1.DataflowApp, files []artifact.File) ([]string, error) {
	var names []string
	for _, part := range split(files) {
		configMap := newConfigMap(app, part)
		if len(configMap.Data)+len(configMap.BinaryData) != len(part) {
			return nil, fmt.Errorf("%w: two of its files have one name", ErrDamaged)
		}
		err := s.Client.Create(ctx, configMap)
		if err == nil {
			s.trust(app, configMap.Name, configMap.UID)
		} else if apierrors.IsAlreadyExists(err) {
			if state, failure := s.inspect(ctx, app, configMap.Name); failure != nil || state != Lost {
				err = failure
			}
		}
		if err != nil {
			return nil, fmt.Errorf("writing ConfigMap %s: %w", configMap.Name, err)
		}
		names = append(names, configMap.Name)
	}
	return names, nil
}

// Check returns the worst state among an artifact's ConfigMaps.
func (s *Store) Check(ctx context.Context, app *v1alpha1.DataflowApp, a *v1alpha1.Artifact) (State, error) {
	worst := Intact
	for _, name := range a.ConfigMaps {
		cached := Metadata()
		err := s.Client.Get(ctx, client.ObjectKey{Namespace: app.Namespace, Name: name}, cached)
		if err == nil && cached.DeletionTimestamp == nil && marked(cached, app) && s.trusted(app, name) == cached.UID {
			continue
		}
		state, err := s.inspect(ctx, app, name)
		if err != nil {
			return Lost, fmt.Errorf("checking ConfigMap %s: %w", name, err)
		}
		worst = max(worst, state)
	}
	return worst, nil
}

// inspect reads a ConfigMap in full. It takes back one that has lost its label or owner, and removes one of
// the app's that was replaced by other content.
func (s *Store) inspect(ctx context.Context, app *v1alpha1.DataflowApp, name string) (State, error) {
	var found corev1.ConfigMap
	if err := s.Live.Get(ctx, client.ObjectKey{Namespace: app.Namespace, Name: name}, &found); err != nil {
		return Lost, client.IgnoreNotFound(err)
	}
	switch right := nameOf(app.Name, Files(&found)) == name; {
	case found.DeletionTimestamp != nil:
		return Leaving, nil
	case !right && AppOf(&found) != app.Name:
		return Lost, fmt.Errorf("it has other content and does not belong to %s: delete it", app.Name)
	case !right:
		return Lost, client.IgnoreNotFound(s.Client.Delete(ctx, &found, client.Preconditions{UID: &found.UID}))
	case !marked(&found, app) || !ptr.Deref(found.Immutable, false):
		mark(&found.ObjectMeta, app)
		found.Immutable = new(true)
		if err := s.Client.Update(ctx, &found); err != nil {
			return Lost, err
		}
	}
	s.trust(app, name, found.UID)
	return Intact, nil
}

// Prune deletes the app's ConfigMaps that its status does not name.
func (s *Store) Prune(ctx context.Context, app *v1alpha1.DataflowApp) error {
	kept := map[string]bool{}
	for _, a := range slices.Concat(app.Status.Artifacts, app.Status.History) {
		for _, name := range a.ConfigMaps {
			kept[name] = true
		}
	}
	all, err := s.list(ctx, client.ObjectKeyFromObject(app))
	if err != nil {
		return err
	}
	for _, configMap := range all {
		if kept[configMap.Name] || configMap.DeletionTimestamp != nil || !metav1.IsControlledBy(&configMap, app) {
			continue
		}
		s.trust(app, configMap.Name, "")
		if err := s.Client.Delete(ctx, &configMap); client.IgnoreNotFound(err) != nil {
			return fmt.Errorf("deleting ConfigMap %s: %w", configMap.Name, err)
		}
	}
	return nil
}

// Hold puts a finalizer on the named ConfigMaps of an app, so that they outlast even the app, and takes it off the others.
func (s *Store) Hold(ctx context.Context, app client.ObjectKey, names []string) error {
	all, err := s.list(ctx, app)
	if err != nil {
		return err
	}
	for _, configMap := range all {
		var field string
		switch held, wanted := slices.Contains(configMap.Finalizers, v1alpha1.Flashing), slices.Contains(names, configMap.Name); {
		case wanted && !held && configMap.DeletionTimestamp == nil:
			field = "finalizers"
		case held && !wanted:
			field = "$deleteFromPrimitiveList/finalizers"
		default:
			continue
		}
		patch := fmt.Appendf(nil, `{"metadata":{%q:[%q]}}`, field, v1alpha1.Flashing)
		if err := s.Client.Patch(ctx, &configMap, client.RawPatch(types.StrategicMergePatchType, patch)); client.IgnoreNotFound(err) != nil {
			return fmt.Errorf("changing the finalizer of ConfigMap %s: %w", configMap.Name, err)
		}
	}
	return nil
}

// Forget drops what is remembered of an app that is gone.
func (s *Store) Forget(app client.ObjectKey) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.checked, app)
}

// Metadata returns an empty object for reading or watching ConfigMaps without their data.
func Metadata() *metav1.PartialObjectMetadata {
	return &metav1.PartialObjectMetadata{TypeMeta: metav1.TypeMeta{APIVersion: "v1", Kind: "ConfigMap"}}
}

func (s *Store) list(ctx context.Context, app client.ObjectKey) ([]metav1.PartialObjectMetadata, error) {
	list := metav1.PartialObjectMetadataList{TypeMeta: metav1.TypeMeta{APIVersion: "v1", Kind: "ConfigMapList"}}
	err := s.Client.List(ctx, &list, client.InNamespace(app.Namespace), client.MatchingLabels{v1alpha1.AppLabel: naming.Label(app.Name)})
	for i := range list.Items {
		list.Items[i].TypeMeta = Metadata().TypeMeta
	}
	return list.Items, err
}

// trust records which object of that name has the right content: none, if uid is empty.
func (s *Store) trust(app *v1alpha1.DataflowApp, name string, uid types.UID) {
	s.mu.Lock()
	defer s.mu.Unlock()
	key := client.ObjectKeyFromObject(app)
	if s.checked == nil {
		s.checked = map[client.ObjectKey]map[string]types.UID{}
	}
	if s.checked[key] == nil {
		s.checked[key] = map[string]types.UID{}
	}
	if s.checked[key][name] = uid; uid == "" {
		delete(s.checked[key], name)
	}
}

func (s *Store) trusted(app *v1alpha1.DataflowApp, name string) types.UID {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.checked[client.ObjectKeyFromObject(app)][name]
}
