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
		box := feature.BoxOf()
		for member := range protoFields(f.bytes) {
			switch member.key {
			case featureID:
				key = strconv.FormatUint(member.number, 10)
			case featureTags:
				if last := lastUvarint(member.bytes); key == "" && last < uint64(len(values)) { // the id is the last property
					key = keyOf(values[last])
				}
			case featureGeometry:
				box = t.boxAround(member.bytes)
			}
		}
		keys = append(keys, key)
		boxes = append(boxes, box)
	}
	return keys, boxes, len(content) > maxContent*95/100
}

// A protoField is a field of a protocol buffer: a number, or bytes.
type protoField struct {
	key    byte
	number uint64
	bytes  []byte
}

// protoFields reads a message, as far as it is like an encoder's. Another Tiler may have drawn the tile.
func protoFields(message []byte) iter.Seq[protoField] {
	return func(yield func(protoField) bool) {
		for rest := message; len(rest) > 0; {
			f := protoField{key: rest[0]}
			rest = rest[1:]
			switch wireType := f.key & 7; {
			case wireType == 0:
				f.number = cutUvarint(&rest)
			case wireType == 1 && len(rest) >= 8:
				f.number, rest = binary.LittleEndian.Uint64(rest), rest[8:]
			case wireType == 2:
				size := cutUvarint(&rest)
				size = min(size, uint64(len(rest)))
				f.bytes, rest = rest[:size], rest[size:]
			default:
				return
			}
			if !yield(f) {
				return
			}
		}
	}
}

// cutUvarint takes a number off the front of data, or all of it if there is none.
func cutUvarint(data *[]byte) uint64 {
	v, width := binary.Uvarint(*data)
	if width <= 0 {
		width = len(*data)
	}
	*data = (*data)[width:]
	return v
}

func lastUvarint(packed []byte) (v uint64) {
	for len(packed) > 0 {
		v = cutUvarint(&packed)
	}
	return v
}

// signed undoes the zigzag encoding.
func signed(v uint64) int64 { return int64(v>>1) ^ -int64(v&1) }

// keyOf undoes [encodeValue] for an id, which is a string or a number.
func keyOf(value []byte) (key string) {
	for f := range protoFields(value) {
		switch f.key {
		case valueSigned:
			key = strconv.FormatInt(signed(f.number), 10)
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
	for len(commands) > 0 {
		command := cutUvarint(&commands)
		if command&7 == closePath {
			continue
		}
		for n := command >> 3; n > 0 && len(commands) > 0; n-- {
			at.X += float64(signed(cutUvarint(&commands)))
			at.Y += float64(signed(cutUvarint(&commands)))
			units = units.Union(feature.BoxOf(at))
		}
	}
	longitude := func(x float64) float64 { return float64(360*math.Ldexp(float64(t.x)+x/extent, -t.z)) - 180 }
	latitude := func(y float64) float64 { return mercator.Latitude(math.Ldexp(float64(t.y)+y/extent, -t.z)) }
	return feature.Box{W: longitude(units.W - 1), S: latitude(units.N + 1), E: longitude(units.E + 1), N: latitude(units.S - 1)}
}
