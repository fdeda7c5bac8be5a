# config/default, with the webhook's certificate from cert-manager.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
- ../default
- certificate.yaml
patches:
- target: {kind: Secret|Role|RoleBinding|ClusterRole|ClusterRoleBinding, name: inlay-webhook}
  patch: |
    {$patch: delete, apiVersion: v1, kind: Secret, metadata: {name: inlay-webhook}}
- target: {kind: ValidatingWebhookConfiguration}
  patch: |
    - {op: add, path: /metadata/annotations, value: {cert-manager.io/inject-ca-from: inlay-system/inlay-webhook}}
- target: {kind: Deployment}
  patch: |
    - {op: test, path: /spec/template/spec/containers/0/args/10, value: --webhook-secret=inlay-webhook}
    - {op: remove, path: /spec/template/spec/containers/0/args/12}
    - {op: remove, path: /spec/template/spec/containers/0/args/11}
    - {op: replace, path: /spec/template/spec/containers/0/args/10, value: --webhook-cert-dir=/certificate}
    - {op: add, path: /spec/template/spec/containers/0/volumeMounts/-, value: {name: certificate, mountPath: /certificate, readOnly: true}}
    - {op: add, path: /spec/template/spec/volumes/-, value: {name: certificate, secret: {secretName: inlay-certificate}}}
