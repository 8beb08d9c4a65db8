package tiles

import (
	"encoding/binary"
	"iter"
	"math"
	"strconv"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/tiles/internal/mercator"
)

// Shown reads content that this tile once had. For each feature, in the order of drawing, it returns the
// [feature.Feature.Key] and a box that met the feature's envelope. It also reports whether the tile was all but full.
func (t *tile) Shown(content []byte) (keys []string, boxes []feature.Box, full bool) {
	var values [][]byte
	for f := range protoFields(content) {
		if f.key == layerValue {
			values = append(values, f.bytes)
		}
	}
	for f := range protoFields(content) {
		if f.key != layerFeature {
			continue
		}
		var key string
		for member := range protoFields(f.bytes) {
			switch member.key {
			case featureID:
				key = strconv.FormatUint(member.number, 10)
			case featureTags:
				if key == "" { // the id is the last property
					key = keyOf(values[lastUvarint(member.bytes)])
				}
			case featureGeometry:
				boxes = append(boxes, t.boxAround(member.bytes))
			}
		}
		keys = append(keys, key)
	}
	return keys, boxes, len(content) > maxContent*95/100
}

// A protoField is a field of a protocol buffer: a number, or bytes.
type protoField struct {
	key    byte
	number uint64
	bytes  []byte
}

// protoFields reads a message that an encoder wrote. The source has signed it, so it is well formed.
func protoFields(message []byte) iter.Seq[protoField] {
	return func(yield func(protoField) bool) {
		for rest := message; len(rest) > 0; {
			f := protoField{key: rest[0]}
			rest = rest[1:]
			wireType := f.key & 7
			width := 8
			if wireType == 1 {
				f.number = binary.LittleEndian.Uint64(rest)
			} else {
				f.number, width = binary.Uvarint(rest)
			}
			rest = rest[width:]
			if wireType == 2 {
				f.bytes, rest = rest[:f.number], rest[f.number:]
			}
			if !yield(f) {
				return
			}
		}
	}
}

func lastUvarint(packed []byte) (v uint64) {
	for width := 0; len(packed) > 0; packed = packed[width:] {
		v, width = binary.Uvarint(packed)
	}
	return v
}

// keyOf undoes [encodeValue] for an id, which is a string or a number.
func keyOf(value []byte) (key string) {
	for f := range protoFields(value) {
		switch f.key {
		case valueSigned:
			v, _ := binary.Varint(value[1:])
			key = strconv.FormatInt(v, 10)
		case valueDouble:
			key = string(feature.AppendNumber(nil, math.Float64frombits(f.number)))
		default:
			key = string(f.bytes)
		}
	}
	return key
}

// boxAround returns a box in degrees around a geometry's commands, with a unit to spare for rounding. On a coarser
// grid, a ring has vertices on both sides of what it was rounded from, so that too meets the box.
func (t *tile) boxAround(commands []byte) feature.Box {
	units := feature.BoxOf()
	var at feature.Point
	step := func() float64 {
		v, width := binary.Varint(commands)
		commands = commands[width:]
		return float64(v)
	}
	for len(commands) > 0 {
		command, width := binary.Uvarint(commands)
		commands = commands[width:]
		if command&7 == closePath {
			continue
		}
		for range command >> 3 {
			at.X += step()
			at.Y += step()
			units = units.Union(feature.BoxOf(at))
		}
	}
	longitude := func(x float64) float64 { return float64(360*math.Ldexp(float64(t.x)+x/extent, -t.z)) - 180 }
	latitude := func(y float64) float64 { return mercator.Latitude(math.Ldexp(float64(t.y)+y/extent, -t.z)) }
	return feature.Box{W: longitude(units.W - 1), S: latitude(units.N + 1), E: longitude(units.E + 1), N: latitude(units.S - 1)}
}
