// Package certificate gives the webhook a certificate where there is no cert-manager.
//
// The certificate signs itself and lives in a Secret that all replicas share. It is renewed when a third of its life
// is left. The API server trusts the one before it too, since other replicas serve that until they next look.
package certificate

import (
	"bytes"
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	admissionv1 "k8s.io/api/admissionregistration/v1"
	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/log"
)

const (
	life = 365 * 24 * time.Hour
	// interval is how long a caBundle stays missing after a deployment tool has replaced the configuration.
	interval  = 5 * time.Second
	bundleKey = "ca.crt"
)

// Keeper keeps the certificate current, and trusted by the API server.
type Keeper struct {
	// Reader must not be a cache, which would need the right to list Secrets.
	Reader client.Reader
	Writer client.Writer
	Secret client.ObjectKey
	// Service is in the Secret's namespace. Configuration is a ValidatingWebhookConfiguration.
	Service, Configuration string

	current atomic.Pointer[tls.Certificate]
}

// GetCertificate is for tls.Config.
func (k *Keeper) GetCertificate(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	if certificate := k.current.Load(); certificate != nil {
		return certificate, nil
	}
	return nil, errors.New("the webhook has no certificate yet")
}

// NeedLeaderElection is false because every replica serves the webhook.
func (*Keeper) NeedLeaderElection() bool { return false }

// Start refreshes the certificate until the context ends.
func (k *Keeper) Start(ctx context.Context) error {
	for {
		wait := interval
		if err := k.Refresh(ctx, time.Now()); err != nil && ctx.Err() == nil {
			wait = time.Second
			// Another replica was first.
			if !apierrors.IsConflict(err) && !apierrors.IsAlreadyExists(err) {
				log.FromContext(ctx).Error(err, "refreshing the webhook's certificate")
			}
		}
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(wait):
		}
	}
}

// Refresh renews the certificate if need be, has it trusted, and only then serves it. At rest it writes nothing.
func (k *Keeper) Refresh(ctx context.Context, now time.Time) error {
	secret := &corev1.Secret{ObjectMeta: metav1.ObjectMeta{Namespace: k.Secret.Namespace, Name: k.Secret.Name}, Type: corev1.SecretTypeTLS}
	if err := k.Reader.Get(ctx, k.Secret, secret); client.IgnoreNotFound(err) != nil {
		return err
	}
	pair, err := tls.X509KeyPair(secret.Data[corev1.TLSCertKey], secret.Data[corev1.TLSPrivateKeyKey])
	if err != nil || pair.Leaf.VerifyHostname(k.host()) != nil || pair.Leaf.NotAfter.Sub(now) < life/3 || len(secret.Data[bundleKey]) == 0 {
		if pair, err = k.renew(ctx, secret, now); err != nil {
			return fmt.Errorf("renewing Secret %s: %w", k.Secret.Name, err)
		}
	}
	if err := k.entrust(ctx, secret.Data[bundleKey]); err != nil {
		return fmt.Errorf("setting the caBundle of %s: %w", k.Configuration, err)
	}
	k.current.Store(&pair)
	return nil
}

func (k *Keeper) host() string { return k.Service + "." + k.Secret.Namespace + ".svc" }

func (k *Keeper) renew(ctx context.Context, secret *corev1.Secret, now time.Time) (tls.Certificate, error) {
	certificate, key, err := selfSigned(k.host(), now)
	if err != nil {
		return tls.Certificate{}, err
	}
	bundle := certificate
	if served := k.current.Load(); served != nil {
		bundle = slices.Concat(certificate, encode("CERTIFICATE", served.Certificate[0]))
	} else if stored, _ := pem.Decode(secret.Data[corev1.TLSCertKey]); stored != nil {
		bundle = slices.Concat(certificate, pem.EncodeToMemory(stored))
	}
	secret.Data = map[string][]byte{corev1.TLSCertKey: certificate, corev1.TLSPrivateKeyKey: key, bundleKey: bundle}
	if secret.ResourceVersion == "" {
		err = k.Writer.Create(ctx, secret)
	} else {
		err = k.Writer.Update(ctx, secret)
	}
	if err != nil {
		return tls.Certificate{}, err
	}
	return tls.X509KeyPair(certificate, key)
}

func (k *Keeper) entrust(ctx context.Context, bundle []byte) error {
	var configuration admissionv1.ValidatingWebhookConfiguration
	if err := k.Reader.Get(ctx, client.ObjectKey{Name: k.Configuration}, &configuration); err != nil {
		return err
	}
	if !slices.ContainsFunc(configuration.Webhooks, func(w admissionv1.ValidatingWebhook) bool { return !bytes.Equal(w.ClientConfig.CABundle, bundle) }) {
		return nil
	}
	patch := client.StrategicMergeFrom(configuration.DeepCopy(), client.MergeFromWithOptimisticLock{})
	for i := range configuration.Webhooks {
		configuration.Webhooks[i].ClientConfig.CABundle = bundle
	}
	return k.Writer.Patch(ctx, &configuration, patch)
}

func selfSigned(host string, now time.Time) (certificate, key []byte, err error) {
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, nil, err
	}
	template := &x509.Certificate{
		Subject:  pkix.Name{CommonName: "inlay webhook"},
		DNSNames: []string{host},
		// The API server's clock may be behind ours.
		NotBefore:   now.Add(-time.Hour),
		NotAfter:    now.Add(life),
		KeyUsage:    x509.KeyUsageDigitalSignature,
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
	}
	if certificate, err = x509.CreateCertificate(rand.Reader, template, template, private.Public(), private); err != nil {
		return nil, nil, err
	}
	key, err = x509.MarshalPKCS8PrivateKey(private)
	return encode("CERTIFICATE", certificate), encode("PRIVATE KEY", key), err
}

func encode(kind string, der []byte) []byte {
	return pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der})
}
