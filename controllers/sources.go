package controllers

import (
	"context"
	"fmt"
	"slices"
	"sync"

	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers/store"
	"github.com/inlay-dsp/inlay/engine/artifact"
)

// sources is the actors' C, as the ConfigMaps of code.sources had it.
type sources struct {
	// versions has the UID and resource version of each ConfigMap.
	versions []string
	digest   string
	// missing describes the ConfigMaps that do not exist.
	missing []string
	// files is only set if loaded. Most passes need no more than the digest.
	files  []artifact.File
	loaded bool
}

// sourceMemo has the last digest of each app's sources, so that they are read only when they change.
type sourceMemo struct {
	mu   sync.Mutex
	apps map[client.ObjectKey]sources
}

func (m *sourceMemo) recall(app client.ObjectKey) sources {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.apps[app]
}

func (m *sourceMemo) remember(app client.ObjectKey, s *sources) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.apps == nil {
		m.apps = map[client.ObjectKey]sources{}
	}
	m.apps[app] = sources{versions: s.versions, digest: s.digest}
}

func (m *sourceMemo) forget(app client.ObjectKey) {
	m.mu.Lock()
	defer m.mu.Unlock()
	delete(m.apps, app)
}

// findSources returns the digest of the sources, from memory if the cache shows no change.
func (p *pass) findSources(ctx context.Context) (*sources, error) {
	var versions []string
	for _, source := range p.app.Spec.Code.Sources {
		cached := store.Metadata()
		if err := p.Get(ctx, client.ObjectKey{Namespace: p.key.Namespace, Name: source.ConfigMap}, cached); err != nil {
			return p.loadSources(ctx)
		}
		versions = append(versions, versionOf(cached))
	}
	if known := p.sources.recall(p.key); slices.Equal(known.versions, versions) {
		return &known, nil
	}
	return p.loadSources(ctx)
}

func (p *pass) loadSources(ctx context.Context) (*sources, error) {
	s := &sources{loaded: true}
	for i, source := range p.app.Spec.Code.Sources {
		var configMap corev1.ConfigMap
		err := p.live.Get(ctx, client.ObjectKey{Namespace: p.key.Namespace, Name: source.ConfigMap}, &configMap)
		if apierrors.IsNotFound(err) {
			s.missing = append(s.missing, fmt.Sprintf("spec.code.sources[%d].configMap: there is no ConfigMap %s", i, source.ConfigMap))
			continue
		} else if err != nil {
			return nil, fmt.Errorf("reading the sources of %s %s: %w", v1alpha1.DataflowAppKind, p.key.Name, err)
		}
		s.versions = append(s.versions, versionOf(&configMap))
		// Past the limit, the build fails whatever the rest holds.
		if artifact.Size(s.files) <= artifact.MaxTotalSize {
			s.files = append(s.files, store.Files(&configMap)...)
		}
	}
	if len(s.files) > 0 {
		s.digest = artifact.Revision(s.files)
	}
	p.sources.remember(p.key, s)
	return s, nil
}

func versionOf(object client.Object) string {
	return string(object.GetUID()) + "/" + object.GetResourceVersion()
}
