//go:build firmware

package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
)

func TestJobsCrossCompileAndBootTheFirmware(t *testing.T) {
	s := newSite(t, true)
	check(t, s.cluster.Install(t.Context()))
	s = s.create("lab")

	models := []string{"qemu-riscv-virt", "mps2-an386", "mps2-an521"}
	for _, model := range models {
		s.apply(fmt.Sprintf(`
apiVersion: inlay.dev/v1alpha1
kind: TargetBoard
metadata: {name: %[1]s, labels: {rack: qemu}}
spec:
  model: %[1]s
  flash: {podTemplate: qemu, tries: 1, parameters: {iterations: "2"}}
`, model))
	}
	s.kubectl("apply", "-f", inCheckout("config/flash/qemu.yaml"))
	s.kubectl("apply", "-k", inCheckout("config/samples/sobel"))
	s.kubectl("patch", "dataflowapp/sobel", "--type=merge", "-p", `{"spec":{"boards":{"names":null,"selector":{"matchLabels":{"rack":"qemu"}}}}}`)

	if app := s.await("sobel", v1alpha1.ReasonCurrent); len(app.Status.Artifacts) != len(models) {
		t.Errorf("the artifacts are %+v", app.Status.Artifacts)
	}
	want := onHost(t, "sobel", "2")
	for _, model := range models {
		contains(t, strings.ReplaceAll(s.flashLog(model), "\r", ""), want)
	}
}
