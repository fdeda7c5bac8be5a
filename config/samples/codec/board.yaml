# Two threads of the host.
apiVersion: inlay.dev/v1alpha1
kind: TargetBoard
metadata:
  name: codec-bench
spec:
  platform: posix
  cores: [{name: core0}, {name: core1}]
  memories:
  - {name: ram, size: 1Mi}
