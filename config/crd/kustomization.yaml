apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
- bases/inlay.dev_dataflowapps.yaml
- bases/inlay.dev_targetboards.yaml
