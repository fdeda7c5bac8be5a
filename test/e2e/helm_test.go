package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"k8s.io/client-go/util/cert"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
)

var chart = inCheckout("charts/inlay")

// pair is a small app and its board, both of one name.
func pair(name, labels string, rate int) string {
	return fmt.Sprintf(`
apiVersion: inlay.dev/v1alpha1
kind: DataflowApp
metadata: {name: %[1]s, labels: %[2]s}
spec:
  actors:
  - {name: source, outputs: [{name: out, rate: %[3]d}]}
  - {name: sink, inputs: [{name: in, rate: %[3]d}]}
  fifos: [{from: source.out, to: sink.in, type: uint8_t}]
  boards: {names: [%[1]s]}
---
apiVersion: inlay.dev/v1alpha1
kind: TargetBoard
metadata: {name: %[1]s, labels: %[2]s}
spec: {platform: posix, cores: [{name: core0}], memories: [{name: ram, size: 1Ki}]}
`, name, labels, rate)
}

func TestHelmInstallsUpgradesAndUninstalls(t *testing.T) {
	s := newSite(t, false)
	home, lab := s.create("inlay-system"), s.create("lab")
	var revision string

	home.step("install", func(s site) {
		s.helm("install", "inlay", olderChart(s.T), "--wait")
		check(s.T, s.cluster.AwaitWebhook(s.Context(), s.namespace, lab.namespace))
	})
	lab.step("a Job compiles and runs the sample", func(s site) {
		s.kubectl("apply", "-k", inCheckout("config/samples/sobel"))
		s.kubectl("apply", "-f", inCheckout("config/flash/host.yaml"))
		s.kubectl("patch", "targetboard/sobel-bench", "--type=merge", "-p", `{"spec":{"flash":{"podTemplate":"host"}}}`)
		s.kubectl("wait", "targetboard/sobel-bench", "--for=jsonpath={.status.flash.phase}=Succeeded", "--timeout=4m")
		revision = s.await("sobel", v1alpha1.ReasonCurrent).Status.Revision
		contains(s.T, s.flashLog("sobel-bench"), revision+", as sobel-bench\n"+onHost(s.T, "sobel", "1"))
	})
	lab.step("the roles give what they say and no more", testRoles)
	lab.step("Flux and Argo CD read the status", testHealth)
	home.step("the metrics Service answers", func(s site) {
		metrics, err := s.cluster.Node.Get(s.Context(), s.namespace, "inlay-metrics", "/metrics")
		check(s.T, err)
		contains(s.T, metrics, "\ninlay_")
	})

	home.step("upgrade", func(s site) {
		const columns = ".spec.versions[0].additionalPrinterColumns[*].name"
		contains(s.T, s.field("crd/dataflowapps.inlay.dev", columns), "Older")
		s.helm("upgrade", "inlay", chart, "--wait", "--set", "replicas=2,logLevel=debug")
		s.kubectl("rollout", "status", "deployment/inlay-controller", "--timeout=4m")
		contains(s.T, s.field("crd/dataflowapps.inlay.dev", columns), "Footprint")
		check(s.T, s.cluster.AwaitWebhook(s.Context(), s.namespace, lab.namespace))
	})
	lab.step("the new leader flashes nothing again", func(s site) {
		s.kubectl("patch", "dataflowapp/sobel", "--type=merge", "-p", `{"spec":{"rollout":{"maxConcurrent":2}}}`)
		now := s.await("sobel", v1alpha1.ReasonCurrent).Status.Revision
		if flashes := s.field("targetboard/sobel-bench", ".status.flash.number"); now != revision || flashes != "1" {
			s.Errorf("revision %s became %s, with %s flashes", revision, now, flashes)
		}
	})
	lab.step("artifacts go with their app, and Jobs with their board", func(s site) {
		s.kubectl("delete", "dataflowapp/sobel", "--timeout=4m")
		s.awaitNone("configmaps", "-l", v1alpha1.AppLabel+"=sobel")
		s.kubectl("delete", "targetboard/sobel-bench", "--timeout=4m")
		s.awaitNone("jobs,pods")
	})

	home.step("uninstall keeps only the CRDs and the users' resources", func(s site) {
		s.helm("uninstall", "inlay", "--wait")
		s.awaitNone("all,secrets,serviceaccounts,roles,clusterroles,clusterrolebindings,validatingwebhookconfigurations", "-l", "app.kubernetes.io/name=inlay")
		s.in(lab.namespace).kubectl("get", "dataflowapp/health", "targetboard/health")
	})
}

// olderChart differs from the chart in a CRD.
func olderChart(t *testing.T) string {
	dir := filepath.Join(t.TempDir(), "inlay")
	check(t, os.CopyFS(dir, os.DirFS(chart)))
	path := filepath.Join(dir, "generated", "crds", "inlay.dev_dataflowapps.yaml")
	crd, err := os.ReadFile(path)
	check(t, err)
	check(t, os.WriteFile(path, []byte(strings.Replace(string(crd), "name: Footprint", "name: Older", 1)), 0o644))
	return dir
}

func testRoles(s site) {
	s.kubectl("create", "rolebinding", "viewer", "--clusterrole=view", "--user=viewer")
	s.kubectl("create", "rolebinding", "editor", "--clusterrole=inlay-editor", "--user=editor")
	const controller = "system:serviceaccount:inlay-system:inlay-controller"
	for _, c := range []struct{ user, request, want string }{
		{"viewer", "list dataflowapps", "yes"},
		{"viewer", "patch targetboards", "no"},
		{"editor", "create dataflowapps", "yes"},
		{"editor", "update targetboards --subresource=status", "no"},
		{"editor", "create podtemplates", "no"},
		{controller, "create jobs", "yes"},
		{controller, "get secrets", "no"},
		{controller, "list secrets --namespace=inlay-system", "no"},
		{controller, "update podtemplates", "no"},
		{controller, "create pods", "no"},
		{controller, "patch validatingwebhookconfigurations/another", "no"},
	} {
		if got := s.can(c.user, c.request); got != c.want {
			s.Errorf("can %s %s? %q", c.user, c.request, got)
		}
	}
}

func (s site) can(user, request string) string {
	answer, _ := s.try("", append([]string{"auth", "can-i", "--as", user}, strings.Fields(request)...)...) // "no" is also exit status 1.
	return strings.TrimSpace(answer)
}

func TestReleasesShareACluster(t *testing.T) {
	s := newSite(t, true)
	install := func(s site, name string, flags ...string) {
		s.helm(append([]string{"install", name, chart, "--wait", "--set", "crds.install=false"}, flags...)...)
	}
	untouched := func(s site, name string) {
		if seen := s.field("dataflowapp/"+name, ".status.observedGeneration"); seen != "-1" {
			s.Errorf("a controller has taken %s/%s", s.namespace, name)
		}
	}
	s.apply(pair("elsewhere", "{shard: a}", 4))

	s.create("solo").step("one namespace, with nothing cluster-wide", func(s site) {
		install(s, "inlay", "--set", "watchNamespace=solo,webhook.enabled=false")
		s.apply(pair("here", "{}", 4))
		s.await("here", v1alpha1.ReasonCurrent)
		s.awaitNone("clusterroles,clusterrolebindings,validatingwebhookconfigurations", "-l", "app.kubernetes.io/name=inlay")
	})

	s.create("fleet").step("two shards", func(s site) {
		install(s, "a", "--set", "watchNamespace=fleet,selector.matchLabels.shard=a")
		s.apply(pair("second", "{shard: b}", 4))
		s.eventually(func() error {
			_, err := s.try(pair("first", "{shard: a}", 4), "apply", "-f", "-")
			return err
		})
		s.await("first", v1alpha1.ReasonCurrent)
		untouched(s, "second")
		install(s, "rest", "--set", "watchNamespace=fleet", "--set-json", `selector.matchExpressions=[{"key":"shard","operator":"NotIn","values":["a","c"]}]`)
		s.await("second", v1alpha1.ReasonCurrent)
	})

	s.create("certified").step("a certificate from cert-manager", func(s site) {
		manifest := run(s.T, ".", tool(s.T, "helm"), "template", "inlay", chart, "--namespace", s.namespace,
			"--set", "crds.install=false,watchNamespace=certified,webhook.certManager.enabled=true")
		s.applyAsCertManager(parse(s.T, manifest))
		check(s.T, s.cluster.AwaitWebhook(s.Context(), s.namespace, s.namespace))
	})
	untouched(s, "elsewhere")
}

// applyAsCertManager applies the objects, and does for the Certificate among them what cert-manager documents.
func (s site) applyAsCertManager(objects map[string]object) {
	request := decode[struct {
		Spec struct {
			SecretName string
			DNSNames   []string
		}
	}](s.T, objects["Certificate inlay-webhook"]).Spec
	certificate, key, err := cert.GenerateSelfSignedCertKey(request.DNSNames[0], nil, request.DNSNames)
	check(s.T, err)
	s.kubectl("create", "secret", "generic", request.SecretName, "--from-literal=tls.crt="+string(certificate), "--from-literal=tls.key="+string(key))
	for _, o := range objects {
		if o.GroupVersionKind().Group == "cert-manager.io" {
			continue
		}
		text, err := o.MarshalJSON()
		check(s.T, err)
		if o.GetAnnotations()["cert-manager.io/inject-ca-from"] == s.namespace+"/inlay-webhook" {
			bundle := s.field("secret/"+request.SecretName, `.data.tls\.crt`)
			text = []byte(strings.ReplaceAll(string(text), `"clientConfig":{`, `"clientConfig":{"caBundle":"`+bundle+`",`))
		}
		s.apply(string(text))
	}
}
