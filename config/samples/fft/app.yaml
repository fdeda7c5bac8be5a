# Bailey's six-step FFT of 4,096 complex samples, taken as a 64x64 matrix. Every step works in place.
# The last actor compares the spectrum with a direct DFT, prints one line, and ends the program if they differ.
#
#   source -> transpose -> fft (once per row) -> transpose -> twiddle -> fft -> transpose -> check
apiVersion: inlay.dev/v1alpha1
kind: DataflowApp
metadata:
  name: fft
spec:
  parameters:
    side: 64 # a power of two, at least 8
    size: "side*side"
    checkedBins: 64 # each iteration checks others
  types:
    complex: {size: 8, alignment: 4, c: complex_t}
  actors:
  - name: source
    args: [size, out]
    outputs: [{name: out, rate: size, access: WriteOnly}]
    time: size
  - name: transpose1
    function: transpose
    args: [side, in, out]
    inputs: [{name: in, rate: size}]
    outputs: [{name: out, rate: size}]
    time: size
    script: match("out", 0, "in", 0, size)
  - name: fft2
    function: fft
    args: [side, in, out]
    inputs: [{name: in, rate: side}]
    outputs: [{name: out, rate: side}]
    time: "20*side"
    script: match("out", 0, "in", 0, side)
  - name: transpose3
    function: transpose
    args: [side, in, out]
    inputs: [{name: in, rate: size}]
    outputs: [{name: out, rate: size}]
    time: size
    script: match("out", 0, "in", 0, size)
  - name: rows
    function: number_rows
    args: [side, out]
    outputs: [{name: out, rate: side, access: WriteOnly}]
    time: side
  - name: twiddle4
    function: twiddle
    args: [side, row, in, out]
    inputs: [{name: row, rate: 1, access: ReadOnly}, {name: in, rate: side}]
    outputs: [{name: out, rate: side}]
    time: "10*side"
    script: match("out", 0, "in", 0, side)
  - name: fft5
    function: fft
    args: [side, in, out]
    inputs: [{name: in, rate: side}]
    outputs: [{name: out, rate: side}]
    time: "20*side"
    script: match("out", 0, "in", 0, side)
  - name: transpose6
    function: transpose
    args: [side, in, out]
    inputs: [{name: in, rate: size}]
    outputs: [{name: out, rate: size}]
    time: size
    script: match("out", 0, "in", 0, size)
  - name: check
    args: [size, checkedBins, in, workingMemory]
    inputs: [{name: in, rate: size, access: ReadOnly}]
    workingMemory: "8*checkedBins"
    time: size
  fifos:
  - {from: source.out, to: transpose1.in, type: complex}
  - {from: transpose1.out, to: fft2.in, type: complex}
  - {from: fft2.out, to: transpose3.in, type: complex}
  - {from: transpose3.out, to: twiddle4.in, type: complex}
  - {from: rows.out, to: twiddle4.row, type: uint32_t}
  - {from: twiddle4.out, to: fft5.in, type: complex}
  - {from: fft5.out, to: transpose6.in, type: complex}
  - {from: transpose6.out, to: check.in, type: complex}
  code:
    headers: [fft.h]
    sources: [{configMap: fft-actors}]
    # Without fused multiply-adds, every processor rounds alike.
    cflags: [-ffp-contract=off]
  boards:
    names: [fft-bench]
