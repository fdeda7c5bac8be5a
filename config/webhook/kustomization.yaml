apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
- manifests.yaml
- service.yaml
- certificate.yaml
# The generator leaves placeholders for names.
replacements:
- source: {kind: Service, fieldPath: metadata.name}
  targets:
  - select: {kind: ValidatingWebhookConfiguration}
    fieldPaths: [webhooks.*.clientConfig.service.name]
- source: {kind: Service, fieldPath: metadata.namespace}
  targets:
  - select: {kind: ValidatingWebhookConfiguration}
    fieldPaths: [webhooks.*.clientConfig.service.namespace]
patches:
- target: {kind: ValidatingWebhookConfiguration}
  patch: '[{"op": "replace", "path": "/metadata/name", "value": "inlay"}]'
