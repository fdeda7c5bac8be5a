// Decodes telephone keys: one Goertzel filter for each of the eight tones, written once and repeated by CUE.
//
//	dial -> fan -> tone697 ... tone1633 -> levels -> decode
package keypad

import "github.com/inlay-dsp/inlay/api/schema"

// The rows of the keypad, then its columns, in hertz.
_tones: [697, 770, 852, 941, 1209, 1336, 1477, 1633]

app: schema.#DataflowApp & {
	metadata: name: "keypad"
	spec: {
		parameters: samples: 205
		actors: [
			{name: "dial", args: ["samples", "out"], outputs: [{name: "out", rate: "samples", access: "WriteOnly"}]},
			{
				name: "fan"
				kind: "Broadcast"
				inputs: [{name: "in", rate: "samples"}]
				outputs: [for hz in _tones {name: "to\(hz)", rate: "samples"}]
			},
			for hz in _tones {
				name:     "tone\(hz)"
				function: "goertzel"
				args: [hz, "samples", "in", "level"]
				inputs: [{name: "in", rate: "samples", access: "ReadOnly"}]
				outputs: [{name: "level", rate: 1, access: "WriteOnly"}]
			},
			{
				name: "levels"
				kind: "Join"
				inputs: [for hz in _tones {name: "from\(hz)", rate: 1}]
				outputs: [{name: "out", rate: len(_tones)}]
			},
			{name: "decode", inputs: [{name: "in", rate: len(_tones), access: "ReadOnly"}]},
		]
		fifos: [
			{from: "dial.out", to: "fan.in", type: "int16_t"},
			for hz in _tones {from: "fan.to\(hz)", to: "tone\(hz).in", type: "int16_t"},
			for hz in _tones {from: "tone\(hz).level", to: "levels.from\(hz)", type: "float"},
			{from: "levels.out", to: "decode.in", type: "float"},
		]
		code: libs: ["m"]
		boards: names: [board.metadata.name]
	}
}

board: schema.#TargetBoard & {
	metadata: name: "keypad-bench"
	spec: {
		cores: [{name: "core0"}, {name: "core1"}]
		memories: [{name: "ram", size: "4Ki"}]
	}
}
