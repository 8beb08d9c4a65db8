package tiles

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strconv"
	"sync"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/geoauth/gisd/geoauth/feature"
)

// maxFields bounds TileJSON where properties are named by their data.
const maxFields = 1000

// An item is the id and the properties of a feature.
type item struct {
	text     []byte // of the id
	id       uint64
	numbered bool     // a tile can hold the id as one
	tags     []uint32 // the table's entries: a key, its value, and so on
}

// A table holds each key and value of a layer once, encoded as a field of a tile.
type table struct {
	entries      [][]byte
	keys, values map[string]uint32 // by their JSON
	types        map[uint32]string // of each key's values
	decoder      jsontext.Decoder
	input        bytes.Buffer
	encoders     sync.Pool
}

func newTable() *table {
	return &table{keys: map[string]uint32{}, values: map[string]uint32{}, types: map[uint32]string{}}
}

// add reads a feature. A tile has no null and no nested values: the first are left out, and the second
// become JSON text. An id that is not a whole number becomes the property id, or _id if that is taken.
func (t *table) add(f feature.Feature) (item, error) {
	it := item{text: f.ID}
	t.input.Reset()
	t.input.Write(f.Properties)
	t.decoder.Reset(&t.input, jsontext.AllowDuplicateNames(true))
	first, err := t.decoder.ReadToken()
	isObject := first.Kind() == '{'
	for err == nil && isObject && t.decoder.PeekKind() != '}' {
		var text jsontext.Value
		text, err = t.decoder.ReadValue()
		if err != nil {
			break
		}
		key := t.key(text)
		text, err = t.decoder.ReadValue()
		if err == nil && text.Kind() != 'n' {
			it.tags = append(it.tags, key, t.value(key, text))
		}
	}
	if id, err := strconv.ParseUint(string(f.ID), 10, 53); err == nil {
		it.id = id
		it.numbered = true
	} else {
		name := []byte(`"id"`)
		for slices.Contains(it.tags, t.key(name)) {
			name = slices.Insert(name, 1, '_')
		}
		key := t.key(name)
		it.tags = append(it.tags, key, t.value(key, f.ID))
	}
	return it, err
}

func unquote(text []byte) []byte {
	plain, _ := jsontext.AppendUnquote(nil, text) // it is canonical
	return plain
}

func (t *table) enter(index map[string]uint32, text, entry []byte) uint32 {
	n := uint32(len(t.entries))
	index[string(text)] = n
	t.entries = append(t.entries, entry)
	return n
}

func (t *table) key(text []byte) uint32 {
	if n, ok := t.keys[string(text)]; ok {
		return n
	}
	return t.enter(t.keys, text, appendField(nil, layerKey, unquote(text)))
}

func (t *table) value(key uint32, text jsontext.Value) uint32 {
	kind := "String"
	switch text.Kind() {
	case '0':
		kind = "Number"
	case 't', 'f':
		kind = "Boolean"
	}
	if known, ok := t.types[key]; !ok {
		t.types[key] = kind
	} else if known != kind {
		t.types[key] = "Mixed"
	}
	if n, ok := t.values[string(text)]; ok {
		return n
	}
	return t.enter(t.values, text, appendField(nil, layerValue, encodeValue(text)))
}

func encodeValue(text jsontext.Value) []byte {
	switch text.Kind() {
	case 't':
		return []byte{valueBool, 1}
	case 'f':
		return []byte{valueBool, 0}
	case '"':
		return appendField(nil, valueString, unquote(text))
	case '0':
		v, _ := strconv.ParseFloat(string(text), 64)
		if v == math.Trunc(v) && math.Abs(v) < 1<<52 { // JavaScript readers lose the sign of a longer one
			return binary.AppendVarint([]byte{valueSigned}, int64(v))
		}
		return binary.LittleEndian.AppendUint64([]byte{valueDouble}, math.Float64bits(v))
	}
	return appendField(nil, valueString, text)
}

// fields returns the type of each property, as canonical JSON. It ends the reading of features.
func (t *table) fields() []byte {
	types := map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(t.keys)) {
		if kind, ok := t.types[t.keys[name]]; ok && len(types) < maxFields {
			types[string(unquote([]byte(name)))] = kind
		}
	}
	t.keys, t.values = nil, nil
	text, _ := json.Marshal(types) // neither can fail on strings
	text, _, _ = feature.AppendCanonical(nil, text)
	return text
}
