apiVersion: inlay.dev/v1alpha1
kind: DataflowApp
metadata: {name: mistakes}
spec:
  types:
    list: {array: {element: int32_t, max: [100], slots: 1}}
    pair: {array: {element: int32_t, max: [2]}}
  actors:
  - {name: make, outputs: [{name: out, rate: 3}]}
  - name: cut
    inputs: [{name: in, rate: 3, access: ReadOnly}, {name: before, rate: 1, access: ReadOnly}]
    outputs: [{name: out, rate: 1, viewOf: [in]}]
  fifos:
  - {from: make.out, to: cut.in, type: list}
  - {from: cut.out, to: cut.before, type: pair, delay: 1}
  code: {tracePool: true}
