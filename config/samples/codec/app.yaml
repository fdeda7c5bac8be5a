# Codes a moving gray picture against the one before, and prints one line per frame.
#
#   camera -> estimate -> predict -> subtract -> transform -> quantise -> pack -> send
#                ^           ^  \                                  \
#                |           |   `-----> add <- inverse <- restore <-'
#                `-----------`- previous -'
#
# The previous picture is a delay of one frame. Its buffer and the current one's change places, so it is never copied.
apiVersion: inlay.dev/v1alpha1
kind: DataflowApp
metadata:
  name: codec
spec:
  parameters:
    width: 176
    height: 144
    step: 12          # of the quantiser: a larger one gives fewer bits and a larger error
    reach: 4          # of the motion search, in pixels
    frame: "width*height"
    blocks: "frame//64"
    streamSize: frame # a frame that needs more bytes is an error
  types:
    vector: {size: 2, alignment: 1, c: vector_t}
  actors:
  - name: camera
    args: [width, height, out]
    outputs: [{name: out, rate: frame, access: WriteOnly}]
    time: frame
  - name: current
    kind: Broadcast
    inputs: [{name: in, rate: frame}]
    outputs: [{name: estimate, rate: frame}, {name: subtract, rate: frame}]
  - name: previous
    kind: Broadcast
    inputs: [{name: in, rate: frame}]
    outputs: [{name: estimate, rate: frame}, {name: predict, rate: frame}]
  - name: estimate
    args: [width, height, reach, current, previous, vectors]
    inputs: [{name: current, rate: frame, access: ReadOnly}, {name: previous, rate: frame, access: ReadOnly}]
    outputs: [{name: vectors, rate: blocks, access: WriteOnly}]
    time: "frame*(2*reach+1)*(2*reach+1)//8"
  - name: motion
    kind: Broadcast
    inputs: [{name: in, rate: blocks}]
    outputs: [{name: predict, rate: blocks}, {name: pack, rate: blocks}]
  - name: predict
    args: [width, height, previous, vectors, out]
    inputs: [{name: previous, rate: frame, access: ReadOnly}, {name: vectors, rate: blocks, access: ReadOnly}]
    outputs: [{name: out, rate: frame, access: WriteOnly}]
    time: frame
  - name: prediction
    kind: Broadcast
    inputs: [{name: in, rate: frame}]
    outputs: [{name: subtract, rate: frame}, {name: add, rate: frame}]
  - name: subtract
    args: [width, height, current, prediction, out]
    inputs: [{name: current, rate: frame, access: ReadOnly}, {name: prediction, rate: frame, access: ReadOnly}]
    outputs: [{name: out, rate: frame, access: WriteOnly}]
    time: frame
  - name: transform
    inputs: [{name: in, rate: 64}]
    outputs: [{name: out, rate: 64}]
    script: match("out", 0, "in", 0, 64)
    time: 512
  - name: quantise
    args: [step, in, out]
    inputs: [{name: in, rate: 64}]
    outputs: [{name: out, rate: 64}]
    script: match("out", 0, "in", 0, 64)
    time: 64
  - name: levels
    kind: Broadcast
    inputs: [{name: in, rate: frame}]
    outputs: [{name: pack, rate: frame}, {name: restore, rate: frame}]
  - name: pack
    args: [blocks, streamSize, vectors, levels, stream, length]
    inputs: [{name: vectors, rate: blocks, access: ReadOnly}, {name: levels, rate: frame, access: ReadOnly}]
    outputs: [{name: stream, rate: streamSize}, {name: length, rate: 1, access: WriteOnly}]
    time: frame
  - name: send
    function: send_stream
    inputs: [{name: stream, rate: streamSize, access: ReadOnly}, {name: length, rate: 1, access: ReadOnly}]
  - name: restore
    args: [step, in, out]
    inputs: [{name: in, rate: 64, access: ReadOnly}]
    outputs: [{name: out, rate: 64, access: WriteOnly}]
    time: 64
  - name: inverse
    inputs: [{name: in, rate: 64}]
    outputs: [{name: out, rate: 64}]
    script: match("out", 0, "in", 0, 64)
    time: 512
  - name: add
    args: [width, height, prediction, residual, out]
    inputs: [{name: prediction, rate: frame}, {name: residual, rate: frame, access: ReadOnly}]
    outputs: [{name: out, rate: frame, access: WriteOnly}]
    script: match("out", 0, "prediction", 0, frame)
    time: frame
  fifos:
  - {from: camera.out, to: current.in, type: uint8_t}
  - {from: current.estimate, to: estimate.current, type: uint8_t}
  - {from: current.subtract, to: subtract.current, type: uint8_t}
  - {from: add.out, to: previous.in, type: uint8_t, delay: frame, initial: [128]}
  - {from: previous.estimate, to: estimate.previous, type: uint8_t}
  - {from: previous.predict, to: predict.previous, type: uint8_t}
  - {from: estimate.vectors, to: motion.in, type: vector}
  - {from: motion.predict, to: predict.vectors, type: vector}
  - {from: motion.pack, to: pack.vectors, type: vector}
  - {from: predict.out, to: prediction.in, type: uint8_t}
  - {from: prediction.subtract, to: subtract.prediction, type: uint8_t}
  - {from: prediction.add, to: add.prediction, type: uint8_t}
  - {from: subtract.out, to: transform.in, type: int16_t}
  - {from: transform.out, to: quantise.in, type: int16_t}
  - {from: quantise.out, to: levels.in, type: int16_t}
  - {from: levels.pack, to: pack.levels, type: int16_t}
  - {from: levels.restore, to: restore.in, type: int16_t}
  - {from: restore.out, to: inverse.in, type: int16_t}
  - {from: inverse.out, to: add.residual, type: int16_t}
  - {from: pack.stream, to: send.stream, type: uint8_t}
  - {from: pack.length, to: send.length, type: uint32_t}
  code:
    headers: [codec.h]
    sources: [{configMap: codec-actors}]
    cflags: [-O2]
  boards: {names: [codec-bench]}
