apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
- app.yaml
- board.yaml
configMapGenerator:
- name: regions-actors
  files:
  - src/camera.c
  - src/regions.c
  - src/regions.h
generatorOptions:
  # The controller watches the ConfigMap, so its name need not change with its content.
  disableNameSuffixHash: true
