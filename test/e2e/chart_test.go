package e2e

import (
	"encoding/json"
	"maps"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"sigs.k8s.io/yaml"
)

type object = *unstructured.Unstructured

// parse returns the objects of a manifest by "Kind name".
func parse(t *testing.T, manifest string) map[string]object {
	objects := map[string]object{}
	for document := range strings.SplitSeq(manifest, "\n---\n") {
		o := &unstructured.Unstructured{}
		check(t, yaml.Unmarshal([]byte(document), &o.Object))
		if o.Object != nil {
			objects[o.GetKind()+" "+o.GetName()] = o
		}
	}
	return objects
}

func decode[T any](t *testing.T, o object) (typed T) {
	text, err := json.Marshal(o)
	check(t, err)
	check(t, json.Unmarshal(text, &typed))
	return typed
}

func TestChartAndKustomizeMakeTheSameObjects(t *testing.T) {
	unbranded := func(manifest string) map[string]object {
		objects := parse(t, manifest)
		delete(objects, "Namespace inlay-system")
		for _, o := range objects {
			labels := o.GetLabels()
			maps.DeleteFunc(labels, func(key, _ string) bool { return strings.HasPrefix(key, "app.kubernetes.io/") })
			if len(labels) == 0 {
				labels = nil
			}
			o.SetLabels(labels)
		}
		return objects
	}
	for base, values := range map[string]string{
		"config/default":      "crds.keep=false",
		"config/cert-manager": "crds.keep=false,webhook.certManager.enabled=true",
	} {
		fromChart := unbranded(run(t, ".", tool(t, "helm"), "template", "inlay", chart, "--namespace=inlay-system", "--set", values))
		fromBase := unbranded(run(t, ".", tool(t, "kubectl"), "kustomize", inCheckout(base)))
		if fromChart["Deployment inlay-controller"] == nil {
			t.Errorf("the chart has no controller with %s", values)
		}
		if diff := cmp.Diff(fromChart, fromBase); diff != "" {
			t.Errorf("-chart +%s:\n%s", base, diff)
		}
	}
}

func TestChartRefusesWrongValues(t *testing.T) {
	for values, want := range map[string]string{
		"replica=2":                   "replica",
		"replicas=many":               "replicas",
		"watchNamespace=Not_A_Name":   "watchNamespace",
		"engine.memory=512m":          "memory",
		"webhook.failurePolicy=Maybe": "failurePolicy",
		"selector.shard=a":            "shard",
	} {
		output, err := exec.CommandContext(t.Context(), tool(t, "helm"), "template", chart, "--set", values).CombinedOutput()
		if err == nil {
			t.Fatalf("%s is accepted", values)
		}
		contains(t, string(output), want)
	}
}

func TestChartRendersEveryOption(t *testing.T) {
	const values = "replicas=2,metrics.serviceMonitor.enabled=true,metrics.serviceMonitor.labels.team=dsp," +
		"podLabels.team=dsp,podAnnotations.note=hello,priorityClassName=high,nodeSelector.rack=r3," +
		"tolerations[0].operator=Exists,imagePullSecrets[0].name=pull,extraArgs[0]=--extra,podSecurityContext.runAsUser=null," +
		"webhook.certManager.enabled=true,webhook.certManager.issuerRef.name=ours,image.digest=sha256:"
	digest := strings.Repeat("0", 64)
	helm := tool(t, "helm")
	run(t, ".", helm, "lint", "--strict", chart, "--set", values+digest)
	objects := parse(t, run(t, ".", helm, "template", "inlay", chart, "--set", values+digest))
	for name, wants := range map[string][]string{
		"Deployment inlay-controller": {
			`"team":"dsp"`, `"note":"hello"`, `"priorityClassName":"high"`, `"nodeSelector":{"rack":"r3"}`, `"--extra"`,
			`"tolerations":[{"operator":"Exists"}]`, `"imagePullSecrets":[{"name":"pull"}]`, "inlay@sha256:" + digest,
			`"runAsNonRoot":true,"seccompProfile"`,
		},
		"PodDisruptionBudget inlay-controller": {`"maxUnavailable":1`},
		"ServiceMonitor inlay-metrics":         {`"team":"dsp"`},
		"Certificate inlay-webhook":            {`"issuerRef":{"name":"ours"}`},
		"Issuer inlay-webhook":                 {"null"},
	} {
		text, err := json.Marshal(objects[name])
		check(t, err)
		for _, want := range wants {
			contains(t, string(text), want)
		}
	}
}

var valuesExample = regexp.MustCompile("(?s)```yaml\n# values.yaml\n(.*?)```")

func TestTheManualsValuesAreAccepted(t *testing.T) {
	page, err := os.ReadFile(inCheckout("docs/install.md"))
	check(t, err)
	examples := valuesExample.FindAllStringSubmatch(string(page), -1)
	if len(examples) == 0 {
		t.Fatal("the page has no examples")
	}
	for _, example := range examples {
		cmd := exec.CommandContext(t.Context(), tool(t, "helm"), "template", chart, "--values", "-")
		cmd.Stdin = strings.NewReader(example[1])
		outputOf(t, cmd)
	}
}
