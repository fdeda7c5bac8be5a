package store

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	corev1 "k8s.io/api/core/v1"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/engine/artifact"
)

func TestEveryPartFitsAndNothingIsLost(t *testing.T) {
	files := []artifact.File{{Name: "empty"}, {Name: "latin1.c", Data: []byte{0xe9}}}
	for i := range 3 {
		files = append(files, artifact.File{Name: fmt.Sprint("large", i), Data: make([]byte, artifact.MaxFileSize)})
	}
	// Their names alone are more than etcd takes in one object.
	for i := range 7000 {
		files = append(files, artifact.File{Name: fmt.Sprint(strings.Repeat("n", 240), i)})
	}
	var back []artifact.File
	var names []string
	for _, part := range split(files) {
		configMap := newConfigMap(&v1alpha1.DataflowApp{}, part)
		if configMap.Size() > corev1.MaxSecretSize || slices.Contains(names, configMap.Name) {
			t.Errorf("%s has %d bytes, after %v", configMap.Name, configMap.Size(), names)
		}
		back, names = append(back, Files(configMap)...), append(names, configMap.Name)
	}
	if artifact.Revision(back) != artifact.Revision(files) {
		t.Error("the ConfigMaps hold other files")
	}
}
