package jsonout

import (
	"encoding/json"
	"math/rand/v2"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
)

// writeRandom writes a value, with members in any order, and returns it.
func writeRandom(w *Writer, random *rand.Rand, depth int) any {
	switch random.IntN(4 + 2*min(depth, 2)) {
	case 0:
		w.Null()
		return nil
	case 1:
		w.String(`,"é,`)
		return `,"é,`
	case 2:
		w.Numbers(1e21, -0.5)
		return []float64{1e21, -0.5}
	case 3:
		w.Bool(true)
		return true
	case 4:
		array := make([]any, random.IntN(3))
		w.BeginArray()
		for i := range array {
			array[i] = writeRandom(w, random, depth-1)
		}
		w.EndArray()
		return array
	}
	names := []string{"from", "from_meters", "from2", "f", "To", "to"}
	object := map[string]any{}
	w.BeginObject()
	for _, i := range random.Perm(len(names))[:random.IntN(len(names))] {
		object[names[i]] = writeRandom(w.Name(names[i]), random, depth-1)
	}
	w.EndObject()
	return object
}

func TestAnyOrderComesOutCanonical(t *testing.T) {
	var w Writer
	for seed := range uint64(500) {
		w.Reset([]byte("before"))
		text, _ := json.Marshal(writeRandom(&w, rand.New(rand.NewPCG(seed, 1)), 4))
		want, _, err := feature.AppendCanonical([]byte("before"), text)
		if err != nil || string(w.Bytes()) != string(want) {
			t.Fatalf("seed %d: %s, want %s (%v)", seed, w.Bytes(), want, err)
		}
	}
}

func TestPinnedMembersStayFirst(t *testing.T) {
	var w Writer
	w.BeginObject()
	w.Name("type").Int(1)
	w.Pin()
	w.Name("z").Int(2)
	w.Name("a").Int(3)
	w.EndObject()
	if got := string(w.Bytes()); got != `{"type":1,"a":3,"z":2}` {
		t.Error(got)
	}
}
