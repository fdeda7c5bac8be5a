apiVersion: inlay.dev/v1alpha1
kind: DataflowApp
metadata: {name: resample}
spec:
  types: {token16: {size: 16, alignment: 1}}
  actors:
  - name: read
    function: actor_read
    outputs: [{name: out, rate: 2}]
    reentrant: true
  - name: low_pass
    function: actor_low_pass
    args: [in, was, out, is, workingMemory]
    inputs:
    - {name: in, rateByPhase: [1, 1, 0]}
    - {name: was, rate: 1}
    outputs:
    - {name: out, rateByPhase: [0, 0, 1]}
    - {name: is, rate: 1}
    workingMemory: 100
    timeByPhase: [1, 1, 5]
    timeByCoreType: {arm: 9}
  - name: main
    function: actor_main
    inputs: [{name: "y", rate: 2}]
    reentrant: true
  fifos:
  - {from: read.out, to: low_pass.in, type: token16}
  - {from: low_pass.is, to: low_pass.was, type: uint8_t, delay: 1}
  - {from: low_pass.out, to: main.y, type: void}
  memory: {merge: Smallest}
  boards: {names: [resample-board]}
---
apiVersion: inlay.dev/v1alpha1
kind: TargetBoard
metadata: {name: resample-board}
spec:
  platform: posix
  cores:
  - {name: core0}
  - {name: core1}
  memories: [{name: ram, size: 1Ti}]
