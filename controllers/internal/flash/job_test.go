package flash_test

import (
	"reflect"
	"testing"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers/internal/flash"
)

func TestNewJob(t *testing.T) {
	argo := map[string]string{"app.kubernetes.io/instance": "argo"}
	board := &v1alpha1.TargetBoard{ObjectMeta: metav1.ObjectMeta{Name: "bench", Labels: argo}, Status: v1alpha1.TargetBoardStatus{App: "sobel"}}
	board.Spec.Flash = &v1alpha1.Flash{
		NodeSelector: map[string]string{"host": "rack-3"},
		Parameters:   map[string]string{"probe-id": "0671FF", "note": "$(TOKEN) $$(TOKEN) $5"},
	}
	flash.Begin(board, "abc", false, v1alpha1.Requests{})
	template := &corev1.PodTemplate{ObjectMeta: metav1.ObjectMeta{Labels: argo}}
	template.Template.Labels = map[string]string{"network": "lab"}
	template.Template.Spec = corev1.PodSpec{
		RestartPolicy:  corev1.RestartPolicyAlways,
		NodeSelector:   map[string]string{"usb": "yes"},
		InitContainers: []corev1.Container{{}},
		Containers:     []corev1.Container{{Env: []corev1.EnvVar{{Name: "INLAY_PARAM_PROBE_ID", Value: "any"}, {Name: "INLAY_PARAM_SPEED", Value: "4000"}}}},
	}
	original := template.DeepCopy()
	job, err := flash.NewJob(board, template, []string{"one", "two"})
	if err != nil {
		t.Fatal(err)
	}
	check := func(what string, got, want any) {
		t.Helper()
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, want %+v", what, got, want)
		}
	}

	pod := job.Spec.Template.Spec
	ours := []corev1.EnvVar{
		{Name: "INLAY_ARTIFACT", Value: "/inlay/artifact"},
		{Name: "INLAY_BOARD", Value: "bench"},
		{Name: "INLAY_APP", Value: "sobel"},
		{Name: "INLAY_REVISION", Value: "abc"},
		{Name: "INLAY_PARAM_NOTE", Value: "$$(TOKEN) $$$$(TOKEN) $5"},
		{Name: "INLAY_PARAM_PROBE_ID", Value: "0671FF"},
	}
	check("the init container's variables", pod.InitContainers[0].Env, ours)
	check("the container's variables", pod.Containers[0].Env, append(ours, corev1.EnvVar{Name: "INLAY_PARAM_SPEED", Value: "4000"}))
	check("mounts", pod.Containers[0].VolumeMounts, []corev1.VolumeMount{{Name: pod.Volumes[0].Name, MountPath: "/inlay/artifact", ReadOnly: true}})
	check("ConfigMaps", len(pod.Volumes[0].Projected.Sources), 2)
	check("nodes", pod.NodeSelector, map[string]string{"usb": "yes", "host": "rack-3"})
	check("restarts", pod.RestartPolicy, corev1.RestartPolicyNever)
	check("token", *pod.AutomountServiceAccountToken, false)
	check("retries", *job.Spec.BackoffLimit, int32(2))
	check("deadline", *job.Spec.ActiveDeadlineSeconds, int64(900))
	check("replacement", *job.Spec.PodReplacementPolicy, batchv1.Failed)
	check("the Job's labels", job.Labels, map[string]string{v1alpha1.AppLabel: "sobel", v1alpha1.BoardLabel: "bench", v1alpha1.RevisionLabel: "abc", v1alpha1.Flashing: "true"})
	check("the pod's labels", job.Spec.Template.Labels, map[string]string{v1alpha1.AppLabel: "sobel", v1alpha1.BoardLabel: "bench", v1alpha1.RevisionLabel: "abc", "network": "lab"})
	check("the template", template, original)

	template.Template.Spec.AutomountServiceAccountToken = new(true)
	if job, err = flash.NewJob(board, template, nil); err != nil {
		t.Fatal(err)
	}
	check("a token that is asked for", *job.Spec.Template.Spec.AutomountServiceAccountToken, true)
}
