apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
- app.yaml
- board.yaml
configMapGenerator:
- name: codec-actors
  files:
  - src/block.c
  - src/camera.c
  - src/codec.h
  - src/motion.c
  - src/stream.c
generatorOptions:
  # The controller watches the ConfigMap, so its name need not change with its content.
  disableNameSuffixHash: true
