# The same objects as the chart makes by default. A test keeps the two equal.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
- ../crd
- ../manager
- ../rbac
- ../webhook
labels:
- pairs: {app.kubernetes.io/name: inlay}
