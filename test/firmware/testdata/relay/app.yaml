# Numbers go round a ring of two actors. Odd delays and no merging leave the runtime bytes to fill and copy.
apiVersion: inlay.dev/v1alpha1
kind: DataflowApp
metadata: {name: relay}
spec:
  actors:
  - {name: mix, inputs: [{name: in, rate: 3}], outputs: [{name: out, rate: 3}]}
  - {name: watch, init: {function: begin}, inputs: [{name: in, rate: 18}], outputs: [{name: out, rate: 18}]}
  fifos:
  - {from: mix.out, to: watch.in, type: uint8_t, delay: 41}
  - {from: watch.out, to: mix.in, type: uint8_t, delay: 21, initial: [7]}
  memory: {merge: None}
