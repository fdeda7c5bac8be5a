apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
- app.yaml
- board.yaml
configMapGenerator:
- name: fft-actors
  files:
  - src/fft.c
  - src/fft.h
  - src/signal.c
generatorOptions:
  # The controller watches the ConfigMap, so its name need not change with its content.
  disableNameSuffixHash: true
