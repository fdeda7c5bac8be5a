# Finds the edges in a moving 1280x720 picture, and prints one line per frame.
#
#   read -> gray -> split -> sobel (once per slice) -> median -> display
apiVersion: inlay.dev/v1alpha1
kind: DataflowApp
metadata:
  name: sobel
spec:
  parameters:
    width: 1280
    height: 720
    slices: 8
    rows: "height//slices"
    sliceSize: "width*(rows+2)"
  actors:
  - name: read
    function: read_rgb
    args: [width, height, rgb]
    outputs: [{name: rgb, rate: "3*width*height", access: WriteOnly}]
    # Times are in half nanoseconds, as measured on an x86-64 host.
    time: "width*height"
  - name: gray
    function: rgb_to_gray
    args: ["width*height", rgb, gray]
    inputs: [{name: rgb, rate: "3*width*height"}]
    outputs: [{name: gray, rate: "width*height", access: WriteOnly}]
    time: "2*width*height"
    # Each gray byte is written after the three that it comes from are read.
    script: match("gray", 0, "rgb", 0, width*height)
  - name: split
    args: [slices, width, height, in, out]
    inputs: [{name: in, rate: "width*height"}]
    outputs: [{name: out, rate: "slices*sliceSize", access: WriteOnly, divisible: true}]
    time: "2*width"
    # A slice is its own rows and one more on each side, so neighbours overlap, and the outer two reach past the picture.
    script: |
      for i in range(slices):
          match("out", i*sliceSize, "in", (i*rows-1)*width, sliceSize)
  - name: sobel
    args: [width, rows, in, out]
    inputs: [{name: in, rate: sliceSize, access: ReadOnly}]
    outputs: [{name: out, rate: "width*rows", access: WriteOnly}]
    time: "5*width*rows"
  - name: median
    args: [width, height, in, out, workingMemory]
    inputs: [{name: in, rate: "width*height"}]
    outputs: [{name: out, rate: "width*height", access: WriteOnly}]
    workingMemory: "3*width"
    time: "14*width*height"
    script: match("out", 0, "in", 0, width*height)
  - name: display
    args: [width, height, in]
    inputs: [{name: in, rate: "width*height", access: ReadOnly}]
    time: "2*width*height"
  fifos:
  - {from: read.rgb, to: gray.rgb, type: uint8_t}
  - {from: gray.gray, to: split.in, type: uint8_t}
  - {from: split.out, to: sobel.in, type: uint8_t}
  - {from: sobel.out, to: median.in, type: uint8_t}
  - {from: median.out, to: display.in, type: uint8_t}
  code:
    headers: [sobel.h]
    sources: [{configMap: sobel-actors}]
    cflags: [-O3]
  boards:
    names: [sobel-bench]
