apiVersion: inlay.dev/v1alpha1
kind: DataflowApp
metadata: {name: pipe}
spec:
  parameters: {length: 4}
  actors:
  - {name: count, args: [length, out], outputs: [{name: out, rate: length}]}
  - name: square
    args: [length, in, out]
    inputs: [{name: in, rate: length}]
    outputs: [{name: out, rate: length}]
    script: |
      start = 0
      match("out", 0, "in", start, length)
  - {name: show, args: [length, in], inputs: [{name: in, rate: length, access: ReadOnly}]}
  fifos:
  - {from: count.out, to: square.in, type: int32_t}
  - {from: square.out, to: show.in, type: int32_t}
  boards: {names: [bench]}
