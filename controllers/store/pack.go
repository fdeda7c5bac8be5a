// Package store keeps artifacts in ConfigMaps, and reads them back.
//
// An artifact is a set of immutable ConfigMaps that mount together as one folder. Each is named after its app and
// its content, so a name is also a checksum, and writing one twice is harmless.
package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers/internal/naming"
	"github.com/inlay-dsp/inlay/engine/artifact"
)

// ErrDamaged means that ConfigMaps do not hold the revision that they should.
var ErrDamaged = errors.New("the artifact is damaged")

// Fetch reads the files of an artifact, sorted by name, and checks them against its revision.
func Fetch(ctx context.Context, reader client.Reader, namespace string, a *v1alpha1.Artifact) ([]artifact.File, error) {
	var files []artifact.File
	for _, name := range a.ConfigMaps {
		var configMap corev1.ConfigMap
		if err := reader.Get(ctx, client.ObjectKey{Namespace: namespace, Name: name}, &configMap); err != nil {
			return nil, fmt.Errorf("reading revision %s: %w", a.Revision, err)
		}
		files = append(files, Files(&configMap)...)
	}
	if found := artifact.Revision(files); found != a.Revision {
		return nil, fmt.Errorf("%w: the ConfigMaps of revision %s (%s) hold revision %s", ErrDamaged, a.Revision, naming.Some(a.ConfigMaps), found)
	}
	slices.SortFunc(files, byName)
	return files, nil
}

// Files returns what a ConfigMap holds, sorted by name.
func Files(configMap *corev1.ConfigMap) []artifact.File {
	var files []artifact.File
	for name, text := range configMap.Data {
		files = append(files, artifact.File{Name: name, Data: []byte(text)})
	}
	for name, data := range configMap.BinaryData {
		files = append(files, artifact.File{Name: name, Data: data})
	}
	slices.SortFunc(files, byName)
	return files
}

func byName(a, b artifact.File) int { return strings.Compare(a.Name, b.Name) }

// split deals files out to ConfigMaps, first fit. Keys are outside a ConfigMap's limit but inside etcd's,
// which has each a second time in managedFields, so they are counted too.
func split(files []artifact.File) [][]artifact.File {
	var parts [][]artifact.File
	var used []int
	for _, f := range files {
		size := len(f.Data) + 2*len(f.Name) + 32
		i := slices.IndexFunc(used, func(n int) bool { return n+size <= corev1.MaxSecretSize })
		if i < 0 {
			i, parts, used = len(parts), append(parts, nil), append(used, 0)
		}
		parts[i], used[i] = append(parts[i], f), used[i]+size
	}
	return parts
}

func nameOf(app string, files []artifact.File) string {
	return naming.Child(app, naming.Digest(app, artifact.Revision(files)))
}

func newConfigMap(app *v1alpha1.DataflowApp, files []artifact.File) *corev1.ConfigMap {
	configMap := &corev1.ConfigMap{
		ObjectMeta: metav1.ObjectMeta{Namespace: app.Namespace, Name: nameOf(app.Name, files)},
		Immutable:  new(true),
		Data:       map[string]string{},
		BinaryData: map[string][]byte{},
	}
	mark(&configMap.ObjectMeta, app)
	for _, f := range files {
		if utf8.Valid(f.Data) {
			configMap.Data[f.Name] = string(f.Data)
		} else {
			configMap.BinaryData[f.Name] = f.Data
		}
	}
	return configMap
}

// mark makes an object the app's. It copies none of the app's own labels, by which Argo CD or Helm would claim it.
func mark(object *metav1.ObjectMeta, app *v1alpha1.DataflowApp) {
	metav1.SetMetaDataLabel(object, v1alpha1.AppLabel, naming.Label(app.Name))
	metav1.SetMetaDataAnnotation(object, v1alpha1.AppLabel, app.Name)
	others := slices.DeleteFunc(object.OwnerReferences, func(o metav1.OwnerReference) bool { return o.Kind == v1alpha1.DataflowAppKind })
	object.OwnerReferences = append(others, *metav1.NewControllerRef(app, v1alpha1.GroupVersion.WithKind(v1alpha1.DataflowAppKind)))
}

func marked(object metav1.Object, app *v1alpha1.DataflowApp) bool {
	return metav1.IsControlledBy(object, app) && AppOf(object) == app.Name
}

// AppOf returns the name of the app that a ConfigMap or Job was made for, or "".
func AppOf(object metav1.Object) string {
	name := object.GetAnnotations()[v1alpha1.AppLabel]
	if object.GetLabels()[v1alpha1.AppLabel] != naming.Label(name) {
		return ""
	}
	return name
}
