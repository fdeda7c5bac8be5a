apiVersion: inlay.dev/v1alpha1
kind: DataflowApp
metadata: {name: views}
spec:
  types:
    matrix: {array: {element: uint8_t, max: [10, 11]}}
  actors:
  - {name: make, outputs: [{name: out, rate: 1}]}
  - {name: cut, inputs: [{name: in, rate: 1, access: ReadOnly}], outputs: [{name: out, rate: 1, viewOf: [in]}]}
  - {name: fan, kind: Broadcast, inputs: [{name: in, rate: 1}], outputs: [{name: a, rate: 1}, {name: b, rate: 1}, {name: c, rate: 1}]}
  - {name: reader, inputs: [{name: in, rate: 1, access: ReadOnly}], outputs: [{name: done, rate: 1}], args: [in]}
  - {name: first, function: writer, inputs: [{name: in, rate: 1}, {name: go, rate: 1}], outputs: [{name: done, rate: 1}], args: [in]}
  - {name: last, function: writer, inputs: [{name: in, rate: 1}, {name: go, rate: 1}], args: [in]}
  fifos:
  - {from: make.out, to: cut.in, type: matrix}
  - {from: cut.out, to: fan.in, type: matrix}
  - {from: fan.a, to: reader.in, type: matrix}
  - {from: fan.b, to: first.in, type: matrix}
  - {from: fan.c, to: last.in, type: matrix}
  - {from: reader.done, to: first.go, type: void}
  - {from: first.done, to: last.go, type: void}
