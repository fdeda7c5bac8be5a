# The boards that the demo flashes.
apiVersion: inlay.dev/v1alpha1
kind: TargetBoard
metadata: {name: rack-1}
spec:
  platform: posix
  cores: [{name: core0}, {name: core1}, {name: core2}, {name: core3}]
  memories: [{name: ram, size: 16Mi}]
  flash: {podTemplate: host, parameters: {iterations: "3"}}
---
apiVersion: inlay.dev/v1alpha1
kind: TargetBoard
metadata: {name: rack-2}
spec:
  platform: posix
  cores: [{name: core0}, {name: core1}, {name: core2}, {name: core3}]
  memories: [{name: ram, size: 16Mi}]
  flash: {podTemplate: host, parameters: {iterations: "3"}}
---
apiVersion: inlay.dev/v1alpha1
kind: TargetBoard
metadata: {name: rack-3}
spec:
  platform: posix
  cores: [{name: core0}, {name: core1}, {name: core2}, {name: core3}]
  memories: [{name: ram, size: 16Mi}]
  flash: {podTemplate: host, parameters: {iterations: "3"}}
