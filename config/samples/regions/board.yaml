# Four threads of the host.
apiVersion: inlay.dev/v1alpha1
kind: TargetBoard
metadata:
  name: regions-bench
spec:
  platform: posix
  cores: [{name: core0}, {name: core1}, {name: core2}, {name: core3}]
  memories:
  - {name: ram, size: 1Mi}
