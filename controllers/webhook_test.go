package controllers_test

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	admissionv1 "k8s.io/api/admissionregistration/v1"
	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/client-go/rest"
	"k8s.io/client-go/util/cert"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/yaml"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers/internal/certificate"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// addWebhooks installs the generated configuration, for this namespace alone and with the server at the address.
func (w *world) addWebhooks(address string, bundle []byte) {
	manifest, err := os.ReadFile("../config/webhook/manifests.yaml")
	w.must(err)
	var configuration admissionv1.ValidatingWebhookConfiguration
	w.must(yaml.Unmarshal(manifest, &configuration))
	configuration.Name = w.namespace
	for i := range configuration.Webhooks {
		hook := &configuration.Webhooks[i]
		hook.ClientConfig = admissionv1.WebhookClientConfig{URL: new("https://" + address + *hook.ClientConfig.Service.Path), CABundle: bundle}
		hook.NamespaceSelector = &metav1.LabelSelector{MatchLabels: map[string]string{corev1.LabelMetadataName: w.namespace}}
	}
	w.create(&configuration)
}

func TestAdmission(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	certificate, key, err := cert.GenerateSelfSignedCertKey("127.0.0.1", nil, nil)
	w.must(err)
	dir, address := t.TempDir(), w.freeAddress()
	w.must(os.WriteFile(filepath.Join(dir, "tls.crt"), certificate, 0o600))
	w.must(os.WriteFile(filepath.Join(dir, "tls.key"), key, 0o600))
	stored := newApp("stored", "absent")
	stored.Spec.Fifos[0].Type = "unknown_t"
	w.create(stored, newBoard("bench", "1Ki"))
	w.controller = w.launch("--webhook-bind-address", address, "--webhook-cert-dir", dir)
	w.addWebhooks(address, certificate)
	w.awaitBoard("bench", v1alpha1.ReasonIdle)

	var warnings bytes.Buffer
	config := rest.CopyConfig(plane.Config)
	config.WarningHandler = rest.NewWarningWriter(&warnings, rest.WarningWriterOptions{})
	user, err := client.New(config, client.Options{DryRun: new(true)})
	w.must(err)
	try := func(object client.Object) (err error) {
		// On a busy machine the check of a graph may run out of time.
		w.await("a full check", func() bool {
			warnings.Reset()
			err = client.NewNamespacedClient(user, w.namespace).Create(t.Context(), object.DeepCopyObject().(client.Object))
			return !apierrors.IsInternalError(err) && !strings.Contains(warnings.String(), "could not be checked")
		})
		return err
	}
	refused := func(object client.Object, parts ...string) {
		t.Helper()
		err := try(object)
		if !apierrors.IsInvalid(err) {
			t.Fatalf("got %v, want a refusal", err)
		}
		w.contains(err.Error(), parts...)
	}
	w.await("the API server to call the webhook", func() bool { return try(newBoard("b", "64K")) != nil })

	refused(newBoard("b", "64K"), "spec.memories[0].size", "64Ki")
	board := flashed(newBoard("b", "1Ki"))
	board.Spec.Flash.Parameters = map[string]string{"probe-id": "1", "probe_id": "2"}
	refused(board, "INLAY_PARAM_PROBE_ID")

	app := newApp("app", "Bench")
	app.Spec.Fifos[0].To, app.Spec.Actors[0].Outputs[0].Rate = "consune.in", "size/3"
	refused(app, "spec.fifos[0].to", `"consume"`, "spec.actors[0].outputs[0].rate", "spec.boards.names[0]")

	w.must(try(newApp("app", "bench")))
	w.equal("warnings", warnings.String(), "")
	app = newApp("app", "bench", "later")
	app.Spec.Mapping = []spec.Mapping{{Actor: "produce", Cores: []string{"core7"}}}
	w.must(try(app))
	w.contains(warnings.String(), "no TargetBoard later", "on bench", "core7")

	edit(w, "stored", func(a *v1alpha1.DataflowApp) { a.Spec.Suspend, a.Labels = true, map[string]string{"state": "broken"} })
}

func TestOwnCertificateIsSharedTrustedAndRenewed(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	w.addWebhooks(w.freeAddress(), nil)
	replica := func() *certificate.Keeper {
		return &certificate.Keeper{Reader: admin, Writer: admin, Secret: client.ObjectKey{Namespace: w.namespace, Name: "tls"}, Service: "hook", Configuration: w.namespace}
	}
	refresh := func(k *certificate.Keeper, now time.Time) *tls.Certificate {
		t.Helper()
		w.must(k.Refresh(t.Context(), now))
		served, err := k.GetCertificate(nil)
		w.must(err)
		return served
	}
	configuration := func() *admissionv1.ValidatingWebhookConfiguration {
		return get(w, w.namespace, &admissionv1.ValidatingWebhookConfiguration{})
	}
	trusted := func(served *tls.Certificate, now time.Time) {
		t.Helper()
		for _, hook := range configuration().Webhooks {
			roots := x509.NewCertPool()
			roots.AppendCertsFromPEM(hook.ClientConfig.CABundle)
			_, err := served.Leaf.Verify(x509.VerifyOptions{Roots: roots, DNSName: "hook." + w.namespace + ".svc", CurrentTime: now})
			w.must(err)
		}
	}

	a, b, now := replica(), replica(), time.Now()
	first := refresh(a, now)
	trusted(first, now)
	version := configuration().ResourceVersion
	w.equal("the other replica's certificate", refresh(b, now).Certificate, first.Certificate)
	w.equal("the configuration's version", configuration().ResourceVersion, version)

	edit(w, w.namespace, func(c *admissionv1.ValidatingWebhookConfiguration) { c.Webhooks[1].ClientConfig.CABundle = nil })
	trusted(refresh(b, now), now)

	later := now.AddDate(0, 10, 0)
	second := refresh(a, later)
	trusted(first, later)
	trusted(second, later.AddDate(0, 6, 0))

	w.remove(&corev1.Secret{ObjectMeta: named("tls")})
	trusted(refresh(a, later), later)
	trusted(second, later)
}
