package controllers

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"strconv"

	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/manager"
	"sigs.k8s.io/controller-runtime/pkg/webhook"
	hook "sigs.k8s.io/controller-runtime/pkg/webhook/admission"

	"github.com/inlay-dsp/inlay/controllers/internal/admission"
	"github.com/inlay-dsp/inlay/controllers/internal/builder"
	"github.com/inlay-dsp/inlay/controllers/internal/certificate"
)

// +kubebuilder:webhook:name=dataflowapps.inlay.dev,path=/validate-inlay-dev-v1alpha1-dataflowapp,mutating=false,failurePolicy=fail,sideEffects=None,groups=inlay.dev,resources=dataflowapps,verbs=create;update,versions=v1alpha1,admissionReviewVersions=v1
// +kubebuilder:webhook:name=targetboards.inlay.dev,path=/validate-inlay-dev-v1alpha1-targetboard,mutating=false,failurePolicy=fail,sideEffects=None,groups=inlay.dev,resources=targetboards,verbs=create;update,versions=v1alpha1,admissionReviewVersions=v1

// WebhookOptions configure the validating webhook. It needs either CertDir, or Secret, Service and Configuration.
type WebhookOptions struct {
	Address string
	// CertDir has tls.crt and tls.key, which something else keeps current.
	CertDir string
	// Secret keeps a certificate of the controller's own, made out to Service and trusted by
	// the ValidatingWebhookConfiguration that Configuration names.
	Secret, Service, Configuration string
}

func addWebhook(mgr manager.Manager, engine builder.Engine, options Options) error {
	settings := options.Webhook
	if settings.Address == "" {
		return nil
	}
	host, port, err := net.SplitHostPort(settings.Address)
	serving := webhook.Options{Host: host, CertDir: settings.CertDir}
	if err == nil {
		serving.Port, err = strconv.Atoi(port)
	}
	if err != nil {
		return fmt.Errorf("the webhook's address: %w", err)
	}
	if settings.CertDir == "" {
		if settings.Secret == "" || settings.Service == "" || settings.Configuration == "" {
			return errors.New("the webhook needs a folder with a certificate, or else the names of its Secret, Service and configuration")
		}
		keeper := &certificate.Keeper{
			Reader: mgr.GetAPIReader(), Writer: mgr.GetClient(),
			Secret:  client.ObjectKey{Namespace: options.OwnNamespace, Name: settings.Secret},
			Service: settings.Service, Configuration: settings.Configuration,
		}
		serving.TLSOpts = []func(*tls.Config){func(config *tls.Config) { config.GetCertificate = keeper.GetCertificate }}
		if err := mgr.Add(keeper); err != nil {
			return err
		}
	}
	server := webhook.NewServer(serving)
	server.Register("/validate-inlay-dev-v1alpha1-dataflowapp", hook.WithValidator(mgr.GetScheme(), admission.NewApps(mgr.GetClient(), engine)))
	server.Register("/validate-inlay-dev-v1alpha1-targetboard", hook.WithValidator(mgr.GetScheme(), admission.NewBoards()))
	return errors.Join(mgr.Add(server), mgr.AddReadyzCheck("webhook", server.StartedChecker()))
}
