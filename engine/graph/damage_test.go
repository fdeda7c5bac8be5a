package graph_test

import (
	"math/rand/v2"
	"reflect"
	"testing"
)

// textsOf returns every string in a value.
func textsOf(v reflect.Value) (texts []reflect.Value) {
	switch v.Kind() {
	case reflect.String:
		return []reflect.Value{v}
	case reflect.Slice:
		for i := range v.Len() {
			texts = append(texts, textsOf(v.Index(i))...)
		}
	case reflect.Struct:
		for i := range v.NumField() {
			texts = append(texts, textsOf(v.Field(i))...)
		}
	default:
	}
	return texts
}

// Bytes changed at random rarely get past YAML, so this changes the fields of apps that were right.
func TestDamagedAppsBuildOrAreExplained(t *testing.T) {
	odd := []string{"", "0", "0", "0", "1", "2", "-1", "1<<50", "1/2", "x", "void", "Fork", "Roundbuffer", "None"}
	for seed := range 10 * *seeds {
		app, random := randomApp(seed), rand.New(rand.NewPCG(seed, 2))
		all := textsOf(reflect.ValueOf(&app).Elem())
		var set []reflect.Value
		for _, text := range all {
			if text.String() != "" || random.IntN(10) == 0 {
				set = append(set, text)
			}
		}
		for i := random.IntN(3); i >= 0 && len(set) > 0; i-- {
			value := odd[random.IntN(len(odd))]
			if random.IntN(3) == 0 {
				value = set[random.IntN(len(set))].String()
			}
			set[random.IntN(len(set))].SetString(value)
		}
		if buildOrExplain(t, app); t.Failed() {
			t.Fatalf("seed %d", seed)
		}
	}
}
