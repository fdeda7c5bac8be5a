apiVersion: inlay.dev/v1alpha1
kind: DataflowApp
metadata: {name: camera-dual}
spec:
  parameters: {band: height/bands, bands: 3, height: 12, width: 8}
  types: {uchar: {size: 1}}
  actors:
  - name: Capture
    function: capture
    args: [width, pixels, height]
    outputs: [{name: pixels, rate: "width*height", access: WriteOnly}]
    time: 100
  - name: Cut
    function: cut
    args: [bands, width, "int(band)", in, out]
    inputs: [{name: in, rate: "round(bands*width*band)"}]
    outputs: [{name: out, rate: "round(bands*width*(band + 1))", divisible: true}]
    time: 100
    script: |
      # Each band starts one row above its own.
      for i in range(bands):
          match("out", i*(int(band) + 1)*width, "in", (i*int(band) - 1)*width, (int(band) + 1)*width)
  - name: Edges
    subgraph: edges
    parameters: {rows: band, width: width}
  - name: Show
    function: show
    args: [bands, sums, before, after]
    inputs:
    - {name: sums, rate: bands, access: ReadOnly}
    - {name: before, rate: 1}
    outputs: [{name: after, rate: 1}]
    time: 100
  fifos:
  - {from: Capture.pixels, to: Cut.in, type: uchar}
  - {from: Cut.out, to: Edges.in, type: uchar}
  - {from: Edges.out, to: Show.sums, type: int}
  - {from: Show.after, to: Show.before, type: int, delay: 1}
  subgraphs:
  - name: edges
    parameters: {gain: 2, rows: 0, width: 0}
    inputs: [{name: in, rate: "round(width*(rows + 1))"}]
    outputs: [{name: out, rate: 1}]
    actors:
    - name: Rise
      function: rise
      args: [width, "int(rows)", band, sum]
      init: {function: rise_init, args: [gain]}
      inputs: [{name: band, rate: "round(width*(rows + 1))", access: ReadOnly}]
      outputs: [{name: sum, rate: 1}]
      time: "int(width*rows*10)"
      timeByCoreType: {ARM: 400}
    fifos:
    - {from: in, to: Rise.band, type: uchar}
    - {from: Rise.sum, to: out, type: int}
  mapping:
  - {actor: Capture, cores: [Big]}
  - {actor: Cut, cores: [Big]}
  - {actor: Show, cores: [Big]}
  code: {headers: [camera.h, bands.h], libs: [m], preesm: true}
  boards: {names: [dual]}
---
apiVersion: inlay.dev/v1alpha1
kind: TargetBoard
metadata: {name: dual}
spec:
  platform: posix
  cores:
  - {name: Big, type: x86}
  - {name: Little, type: ARM}
  memories: [{name: ram, size: 1Ti}]
  transfer: {bytesPerTime: 1000}
