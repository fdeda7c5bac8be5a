package e2e

import (
	"os"
	"strings"
	"testing"

	lua "github.com/yuin/gopher-lua"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"sigs.k8s.io/cli-utils/pkg/kstatus/status"
	"sigs.k8s.io/yaml"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
)

// testHealth takes an app through its states, and asks kstatus, which Flux uses, and our check for Argo CD about each.
func testHealth(s site) {
	expect := func(text string, flux status.Status, argo string) {
		s.Helper()
		o := &unstructured.Unstructured{}
		check(s.T, o.UnmarshalJSON([]byte(text)))
		result, err := status.Compute(o)
		check(s.T, err)
		if health := argoHealth(s.T, o); result.Status != flux || health != argo {
			s.Errorf("Flux says %s and Argo CD %s, not %s and %s, of:\n%s", result.Status, health, flux, argo, text)
		}
	}
	settled := func(reason v1alpha1.Reason) string {
		s.await("health", reason)
		return s.kubectl("get", "dataflowapp/health", "-o", "json")
	}
	patch := func(object, spec string) string {
		return s.kubectl("patch", object+"/health", "--type=merge", "-p", `{"spec":`+spec+`}`, "-o", "json")
	}

	app, board, _ := strings.Cut(pair("health", "{}", 4), "---")
	fresh, err := s.try(app, "apply", "--server-side", "-f", "-", "-o", "json")
	check(s.T, err)
	expect(fresh, status.InProgressStatus, "Progressing")
	expect(settled(v1alpha1.ReasonBoardNotFound), status.InProgressStatus, "Progressing")

	s.apply(board)
	expect(settled(v1alpha1.ReasonCurrent), status.CurrentStatus, "Healthy")
	s.kubectl("wait", "targetboard/health", "--for=condition=Ready", "--timeout=4m")
	expect(s.kubectl("get", "targetboard/health", "-o", "json"), status.CurrentStatus, "Healthy")

	// The answer to an edit still has the status of the spec before it.
	expect(patch("dataflowapp", `{"suspend":true,"code":{"cflags":["-O1"]}}`), status.InProgressStatus, "Progressing")
	expect(settled(v1alpha1.ReasonSuspended), status.InProgressStatus, "Suspended")

	patch("targetboard", `{"memories":[{"name":"ram","size":2}]}`)
	expect(settled(v1alpha1.ReasonBuildFailed), status.FailedStatus, "Degraded")
}

// argoHealth runs the check as Argo CD does: in its Lua interpreter, without the libraries that it leaves closed.
func argoHealth(t *testing.T, o object) string {
	patch, err := os.ReadFile(inCheckout("config/argocd/health.yaml"))
	check(t, err)
	var settings corev1.ConfigMap
	check(t, yaml.UnmarshalStrict(patch, &settings))
	var customizations map[string]map[string]string
	check(t, yaml.Unmarshal([]byte(settings.Data["resource.customizations"]), &customizations))

	state := lua.NewState(lua.Options{SkipOpenLibs: true})
	defer state.Close()
	lua.OpenBase(state)
	state.SetGlobal("obj", toLua(state, o.Object))
	check(t, state.DoString(customizations["inlay.dev/*"]["health.lua"]))
	return state.GetField(state.Get(-1), "status").String()
}

func toLua(state *lua.LState, value any) lua.LValue {
	table := state.NewTable()
	switch value := value.(type) {
	case map[string]any:
		for key, item := range value {
			table.RawSetString(key, toLua(state, item))
		}
		return table
	case []any:
		for _, item := range value {
			table.Append(toLua(state, item))
		}
		return table
	case string:
		return lua.LString(value)
	case int64:
		return lua.LNumber(value)
	case bool:
		return lua.LBool(value)
	}
	return lua.LNil
}
