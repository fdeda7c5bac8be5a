// Package flash makes the Job of a flash, reads its outcome and keeps its record. It calls no API.
package flash

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/utils/ptr"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers/internal/naming"
)

const (
	mountPath  = "/inlay/artifact"
	volumeName = "inlay-artifact"

	defaultTries           = 3
	defaultDeadlineSeconds = 15 * 60
	// A finished Job is only kept for its logs.
	keepSeconds = 24 * 60 * 60
)

// NewJob returns the Job for the board's pending flash. It fails if the board and the template disagree on the node.
func NewJob(board *v1alpha1.TargetBoard, template *corev1.PodTemplate, configMaps []string) (*batchv1.Job, error) {
	settings, pod := board.Spec.Flash, template.Template.DeepCopy()
	for _, key := range slices.Sorted(maps.Keys(settings.NodeSelector)) {
		if fixed, ok := pod.Spec.NodeSelector[key]; ok && fixed != settings.NodeSelector[key] {
			return nil, fmt.Errorf("spec.flash.nodeSelector has %s=%s, but PodTemplate %s has %s=%s; remove one",
				key, settings.NodeSelector[key], template.Name, key, fixed)
		}
	}
	if pod.Spec.NodeSelector == nil {
		pod.Spec.NodeSelector = map[string]string{}
	}
	maps.Copy(pod.Spec.NodeSelector, settings.NodeSelector)
	pod.ObjectMeta = metav1.ObjectMeta{Labels: pod.Labels, Annotations: pod.Annotations}
	mark(&pod.ObjectMeta, board)
	// Each try is a pod of its own, so that its logs remain.
	pod.Spec.RestartPolicy = corev1.RestartPolicyNever
	pod.Spec.AutomountServiceAccountToken = cmp.Or(pod.Spec.AutomountServiceAccountToken, new(false))
	pod.Spec.Volumes = slices.DeleteFunc(pod.Spec.Volumes, func(v corev1.Volume) bool { return v.Name == volumeName })
	pod.Spec.Volumes = append(pod.Spec.Volumes, volume(configMaps))
	for _, containers := range [][]corev1.Container{pod.Spec.InitContainers, pod.Spec.Containers} {
		for i := range containers {
			equip(&containers[i], variables(board))
		}
	}

	job := &batchv1.Job{
		ObjectMeta: metav1.ObjectMeta{
			Namespace:       board.Namespace,
			Name:            board.Status.Flash.Job,
			Labels:          map[string]string{v1alpha1.Flashing: "true"},
			Finalizers:      []string{v1alpha1.Flashing},
			OwnerReferences: []metav1.OwnerReference{*metav1.NewControllerRef(board, v1alpha1.GroupVersion.WithKind(v1alpha1.TargetBoardKind))},
		},
		Spec: batchv1.JobSpec{
			Template:                *pod,
			BackoffLimit:            new(ptr.Deref(settings.Tries, defaultTries) - 1),
			ActiveDeadlineSeconds:   new(int64(ptr.Deref(settings.DeadlineSeconds, defaultDeadlineSeconds))),
			TTLSecondsAfterFinished: new(int32(keepSeconds)),
			// By default a replacement may start while the old pod still has the probe.
			PodReplacementPolicy: new(batchv1.Failed),
		},
	}
	mark(&job.ObjectMeta, board)
	return job, nil
}

func mark(object *metav1.ObjectMeta, board *v1alpha1.TargetBoard) {
	for key, name := range map[string]string{v1alpha1.AppLabel: board.Status.App, v1alpha1.BoardLabel: board.Name} {
		metav1.SetMetaDataLabel(object, key, naming.Label(name))
		metav1.SetMetaDataAnnotation(object, key, name)
	}
	metav1.SetMetaDataLabel(object, v1alpha1.RevisionLabel, board.Status.Flash.Revision)
}

func volume(configMaps []string) corev1.Volume {
	var projected corev1.ProjectedVolumeSource
	for _, name := range configMaps {
		projected.Sources = append(projected.Sources, corev1.VolumeProjection{
			ConfigMap: &corev1.ConfigMapProjection{LocalObjectReference: corev1.LocalObjectReference{Name: name}},
		})
	}
	return corev1.Volume{Name: volumeName, VolumeSource: corev1.VolumeSource{Projected: &projected}}
}

func variables(board *v1alpha1.TargetBoard) []corev1.EnvVar {
	all := []corev1.EnvVar{
		{Name: "INLAY_ARTIFACT", Value: mountPath},
		{Name: "INLAY_BOARD", Value: board.Name},
		{Name: "INLAY_APP", Value: board.Status.App},
		{Name: "INLAY_REVISION", Value: board.Status.Flash.Revision},
	}
	parameters := board.Spec.Flash.Parameters
	for _, key := range slices.Sorted(maps.Keys(parameters)) {
		all = append(all, corev1.EnvVar{Name: v1alpha1.ParameterVariable(key), Value: literal.Replace(parameters[key])})
	}
	return all
}

// literal keeps a value as it is written: the kubelet would replace $(NAME) by another variable, perhaps a secret.
var literal = strings.NewReplacer("$(", "$$(", "$$", "$$$$")

// equip puts our variables first, so that the template's can refer to them. The template's of the same name give way,
// which makes them defaults for parameters.
func equip(container *corev1.Container, ours []corev1.EnvVar) {
	theirs := slices.DeleteFunc(container.Env, func(v corev1.EnvVar) bool {
		return slices.ContainsFunc(ours, func(our corev1.EnvVar) bool { return our.Name == v.Name })
	})
	container.Env = slices.Concat(ours, theirs)
	container.VolumeMounts = slices.DeleteFunc(container.VolumeMounts, func(m corev1.VolumeMount) bool { return m.MountPath == mountPath })
	container.VolumeMounts = append(container.VolumeMounts, corev1.VolumeMount{Name: volumeName, MountPath: mountPath, ReadOnly: true})
}
