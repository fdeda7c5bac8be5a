apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
- app.yaml
- board.yaml
configMapGenerator:
- name: sobel-actors
  files:
  - src/camera.c
  - src/display.c
  - src/filters.c
  - src/sobel.h
generatorOptions:
  # The controller watches the ConfigMap, so its name need not change with its content.
  disableNameSuffixHash: true
