// Package v1alpha1 holds the resources of the group inlay.dev: DataflowApp and TargetBoard.
//
// +kubebuilder:object:generate=true
// +groupName=inlay.dev
package v1alpha1

import (
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/schema"
)

// GroupVersion is the API group and version of both resources.
var GroupVersion = schema.GroupVersion{Group: "inlay.dev", Version: "v1alpha1"}

// The kinds of the group.
const (
	DataflowAppKind = "DataflowApp"
	TargetBoardKind = "TargetBoard"
)

// AddToScheme registers both resources.
func AddToScheme(scheme *runtime.Scheme) error {
	scheme.AddKnownTypes(GroupVersion, &DataflowApp{}, &DataflowAppList{}, &TargetBoard{}, &TargetBoardList{})
	metav1.AddToGroupVersion(scheme, GroupVersion)
	return nil
}
