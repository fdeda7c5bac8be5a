---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingWebhookConfiguration
metadata:
  name: validating-webhook-configuration
webhooks:
- admissionReviewVersions:
  - v1
  clientConfig:
    service:
      name: webhook-service
      namespace: system
      path: /validate-inlay-dev-v1alpha1-dataflowapp
  failurePolicy: Fail
  name: dataflowapps.inlay.dev
  rules:
  - apiGroups:
    - inlay.dev
    apiVersions:
    - v1alpha1
    operations:
    - CREATE
    - UPDATE
    resources:
    - dataflowapps
  sideEffects: None
- admissionReviewVersions:
  - v1
  clientConfig:
    service:
      name: webhook-service
      namespace: system
      path: /validate-inlay-dev-v1alpha1-targetboard
  failurePolicy: Fail
  name: targetboards.inlay.dev
  rules:
  - apiGroups:
    - inlay.dev
    apiVersions:
    - v1alpha1
    operations:
    - CREATE
    - UPDATE
    resources:
    - targetboards
  sideEffects: None
