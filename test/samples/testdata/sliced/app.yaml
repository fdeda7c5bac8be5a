# The Sobel sample with every heavy stage sliced. It prints the same.
apiVersion: inlay.dev/v1alpha1
kind: DataflowApp
metadata: {name: sliced}
spec:
  parameters: {width: 1280, height: 720, slices: 8, rows: "height//slices", pixels: "width*rows", sliceSize: "width*(rows+2)"}
  actors:
  - {name: tick, args: [slices, rows, drawn, summed], outputs: [{name: drawn, rate: "2*slices"}, {name: summed, rate: slices}]}
  - name: draw
    args: [width, height, rows, place, rgb]
    inputs: [{name: place, rate: 2, access: ReadOnly}]
    outputs: [{name: rgb, rate: "3*pixels", access: WriteOnly}]
    time: pixels
  - name: gray
    function: rgb_to_gray
    args: [pixels, rgb, gray]
    inputs: [{name: rgb, rate: "3*pixels", access: ReadOnly}]
    outputs: [{name: gray, rate: pixels, access: WriteOnly}]
    time: pixels
  - &split
    name: split
    function: split
    args: [slices, width, height, in, out]
    inputs: [{name: in, rate: "width*height"}]
    outputs: [{name: out, rate: "slices*sliceSize", access: WriteOnly, divisible: true}]
    script: |
      for i in range(slices):
          match("out", i*sliceSize, "in", (i*rows-1)*width, sliceSize)
  - &filter
    name: sobel
    args: [width, rows, in, out]
    inputs: [{name: in, rate: sliceSize, access: ReadOnly}]
    outputs: [{name: out, rate: pixels, access: WriteOnly}]
    time: pixels
  - {<<: *split, name: splitAgain}
  - {<<: *filter, name: median_slice}
  - name: summarise
    args: [width, rows, first, in, out]
    inputs: [{name: first, rate: 1, access: ReadOnly}, {name: in, rate: pixels, access: ReadOnly}]
    outputs: [{name: out, rate: 2, access: WriteOnly}]
    time: pixels
  - {name: total, args: [slices, in], inputs: [{name: in, rate: "2*slices", access: ReadOnly}]}
  fifos:
  - {from: tick.drawn, to: draw.place, type: int}
  - {from: tick.summed, to: summarise.first, type: int}
  - {from: draw.rgb, to: gray.rgb, type: uint8_t}
  - {from: gray.gray, to: split.in, type: uint8_t}
  - {from: split.out, to: sobel.in, type: uint8_t}
  - {from: sobel.out, to: splitAgain.in, type: uint8_t}
  - {from: splitAgain.out, to: median_slice.in, type: uint8_t}
  - {from: median_slice.out, to: summarise.in, type: uint8_t}
  - {from: summarise.out, to: total.in, type: uint32_t}
  code: {headers: [sobel.h, sliced.h], cflags: [-O3]}
