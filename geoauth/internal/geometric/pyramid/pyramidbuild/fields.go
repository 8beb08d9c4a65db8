package pyramidbuild

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
)

// mostFields bounds TileJSON where properties are named by their data. The package tiles has the same bound.
const mostFields = 1000

const mixedType = `"Mixed"`

// A fieldTypes finds the types of a layer's properties, by giving the Tiler a few features at a time.
type fieldTypes struct {
	world  place
	batch  []feature.Feature
	weight int64
	types  map[string]json.RawMessage // by the JSON of the name
}

func newFieldTypes(world place) *fieldTypes {
	return &fieldTypes{world: world, types: map[string]json.RawMessage{}}
}

var nullGeometry = []byte("null")

// add keeps the feature's text until a later call.
func (t *fieldTypes) add(f feature.Feature) error {
	const batchWeight = 1 << 20
	t.weight += featureBytes + textSize(f)
	if _, plain := t.world.sifter.(plainSifter); !plain { // a Tiler that sifts looks only at ids and properties for this
		f.Geometry = nullGeometry
	}
	t.batch = append(t.batch, f)
	if t.weight < batchWeight {
		return nil
	}
	return t.flush()
}

func (t *fieldTypes) flush() error {
	_, fields, err := t.world.tiler(t.batch)
	if err != nil {
		return err
	}
	t.batch = slices.Delete(t.batch, 0, len(t.batch))
	t.weight = 0
	return t.merge(fields)
}

// merge adds the fields that a Tiler returned. One that has had another type is mixed.
func (t *fieldTypes) merge(fields []byte) error {
	var found map[string]json.RawMessage
	if err := json.Unmarshal(fields, &found); err != nil {
		return fmt.Errorf("the tiler's fields are not a JSON object: %w", err)
	}
	for name, kind := range found {
		key := string(feature.AppendString(nil, name))
		if known, ok := t.types[key]; ok && string(known) != string(kind) {
			kind = json.RawMessage(mixedType)
		}
		t.types[key] = kind
	}
	if len(t.types) > mostFields {
		for _, key := range slices.Sorted(maps.Keys(t.types))[mostFields:] {
			delete(t.types, key)
		}
	}
	return nil
}

// text returns the types of all that was added, as canonical JSON.
func (t *fieldTypes) text() ([]byte, error) {
	if err := t.flush(); err != nil {
		return nil, err
	}
	object := []byte("{")
	for key, kind := range t.types {
		if len(object) > 1 {
			object = append(object, ',')
		}
		object = fmt.Appendf(object, "%s:%s", key, kind)
	}
	text, _, err := feature.AppendCanonical(nil, append(object, '}'))
	return text, err
}
