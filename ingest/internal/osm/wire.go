package osm

import (
	"errors"

	"google.golang.org/protobuf/encoding/protowire"
)

var errDamaged = errors.New("its content is damaged; download or export the file again")

// eachField yields the fields of a protocol buffer. A number comes as its varint, so that it reads as a packed list of one.
func eachField(data []byte, yield func(number protowire.Number, value []byte) error) error {
	for len(data) > 0 {
		number, wireType, tagSize := protowire.ConsumeTag(data)
		if tagSize < 0 {
			return errDamaged
		}
		data = data[tagSize:]
		size := protowire.ConsumeFieldValue(number, wireType, data)
		if size < 0 {
			return errDamaged
		}
		value := data[:size:size]
		if wireType == protowire.BytesType {
			value, _ = protowire.ConsumeBytes(value)
		}
		if err := yield(number, value); err != nil {
			return err
		}
		data = data[size:]
	}
	return nil
}

// A message has the fields of a protocol buffer by their numbers, which in PBF end at 20. One that is absent is nil.
type message [21][]byte

// read joins the values of a field that repeats, as the pieces of one list.
func (m *message) read(data []byte) error {
	*m = message{}
	return eachField(data, func(number protowire.Number, value []byte) error {
		switch {
		case int(number) >= len(m):
		case m[number] == nil:
			m[number] = value
		default:
			m[number] = append(m[number], value...)
		}
		return nil
	})
}

// A cursor takes numbers from the front of packed lists. It remembers a fault, and gives 0 in place of the number.
type cursor struct{ err error }

func (c *cursor) unsigned(list *[]byte) uint64 {
	value, size := protowire.ConsumeVarint(*list)
	if size < 0 {
		c.err = errDamaged
		*list = nil
		return 0
	}
	*list = (*list)[size:]
	return value
}

func (c *cursor) signed(list *[]byte) int64 { return protowire.DecodeZigZag(c.unsigned(list)) }

// optional returns the number in a field that may be absent.
func (c *cursor) optional(field []byte, otherwise int64) int64 {
	if field == nil {
		return otherwise
	}
	return int64(c.unsigned(&field))
}

// ended notes a fault if one of the lists that run side by side is longer than the others.
func (c *cursor) ended(lists ...[]byte) {
	for _, list := range lists {
		if len(list) > 0 {
			c.err = errDamaged
		}
	}
}
