apiVersion: inlay.dev/v1alpha1
kind: TargetBoard
metadata: {name: bench}
spec:
  cores: [{name: core0}]
  memories: [{name: ram, size: 1Ki}]
