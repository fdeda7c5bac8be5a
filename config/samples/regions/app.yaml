# Finds the bright objects in a moving picture, and follows each from frame to frame. No pixel is ever copied:
# an object is a view of its frame, and a frame lives for as long as a view of it does.
#
#   camera -> find -> fan -> measure (once per object) -> track -> report
#                        \------------------------------^   ^ |
#                                                           \-/  the last sight of each object, and the list of tracks
apiVersion: inlay.dev/v1alpha1
kind: DataflowApp
metadata:
  name: regions
spec:
  parameters:
    width: 96
    height: 64
    objects: 4
    side: 24
  types:
    # Each of these has a struct in regions.h.
    box: {size: 8, alignment: 2, c: struct box}
    track: {size: 20, alignment: 4, c: struct track}
    frame: {array: {element: uint8_t, max: [height, width]}}
    region: {array: {element: uint8_t, max: [side, side]}}
    boxes: {array: {element: box, max: [objects]}}
    tracks: {array: {element: track, max: [objects]}}
  actors:
  - name: camera
    args: [width, height, out]
    outputs: [{name: out, rate: 1}]
    time: "width*height"
  - name: find
    args: [objects, side, in, boxes, regions]
    inputs: [{name: in, rate: 1, access: ReadOnly}]
    outputs:
    - {name: boxes, rate: 1}
    # Those that are not needed stay empty.
    - {name: regions, rate: objects, viewOf: [in]}
    time: "width*height"
  - name: fan
    kind: Broadcast
    inputs: [{name: in, rate: objects}]
    outputs: [{name: measure, rate: objects}, {name: track, rate: objects}]
  - name: measure
    inputs: [{name: in, rate: 1, access: ReadOnly}]
    outputs: [{name: area, rate: 1, access: WriteOnly}]
    time: "side*side"
  - name: track
    function: follow
    args: [objects, boxes, areas, regions, before, known, sights, tracks]
    inputs:
    - {name: boxes, rate: 1, access: ReadOnly}
    - {name: areas, rate: objects, access: ReadOnly}
    - {name: regions, rate: objects, access: ReadOnly}
    - {name: before, rate: objects, access: ReadOnly}
    - {name: known, rate: 1, access: ReadOnly}
    outputs:
    - {name: sights, rate: objects, viewOf: [regions]}
    - {name: tracks, rate: 1}
    time: "objects*objects*side*side"
  - name: keep
    kind: Broadcast
    inputs: [{name: in, rate: 1}]
    outputs: [{name: report, rate: 1}, {name: next, rate: 1}]
  - name: report
    inputs: [{name: in, rate: 1, access: ReadOnly}]
  fifos:
  - {from: camera.out, to: find.in, type: frame}
  - {from: find.boxes, to: track.boxes, type: boxes}
  - {from: find.regions, to: fan.in, type: region}
  - {from: fan.measure, to: measure.in, type: region}
  - {from: fan.track, to: track.regions, type: region}
  - {from: measure.area, to: track.areas, type: int32_t}
  - {from: track.sights, to: track.before, type: region, delay: objects}
  - {from: track.tracks, to: keep.in, type: tracks}
  - {from: keep.next, to: track.known, type: tracks, delay: 1}
  - {from: keep.report, to: report.in, type: tracks}
  code:
    headers: [regions.h]
    sources: [{configMap: regions-actors}]
  boards:
    names: [regions-bench]
