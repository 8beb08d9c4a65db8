package metadatabuild

import (
	"slices"
	"strconv"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/dict/dictbuild"
	"github.com/geoauth/gisd/geoauth/internal/common/jsonout"
	"github.com/geoauth/gisd/geoauth/internal/metadata"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// valueTypes are the types that a value can have. Stores hold counts in this order.
var valueTypes = [...]feature.Type{
	feature.TypeNull, feature.TypeText, feature.TypeInteger, feature.TypeNumber, feature.TypeBoolean,
	feature.TypeDate, feature.TypeDateTime, feature.TypeArray, feature.TypeObject,
}

// A field's counts are those of valueTypes, and then these, whose values are counted under their type too.
// Clients need them to choose a column that loses nothing.
const (
	longIntegers = len(valueTypes) + iota // that do not fit 32 bits
	oddArrays                             // that hold something other than strings
	counterCount
)

// widenings are chains of types, each of which holds the values of those before it.
var widenings = [][]feature.Type{
	{feature.TypeInteger, feature.TypeNumber},
	{feature.TypeDate, feature.TypeDateTime, feature.TypeText},
}

// join returns the narrowest type that holds the values of both.
func join(a, b feature.Type) feature.Type {
	if a == b || b == feature.TypeNull {
		return a
	}
	if a == feature.TypeNull {
		return b
	}
	for _, chain := range widenings {
		i, j := slices.Index(chain, a), slices.Index(chain, b)
		if i >= 0 && j >= 0 {
			return chain[max(i, j)]
		}
	}
	return feature.TypeMixed
}

func isTime(t feature.Type) bool { return t == feature.TypeDate || t == feature.TypeDateTime }

// A field counts the values of one property by their types. So an edit can take a value away
// again, and the field's type narrows when the last odd value goes.
type field struct {
	name     string
	declared feature.Type // "" if the file declares none
	counts   [counterCount]int
}

// add counts a value in canonical JSON.
func (f *field) add(value []byte, weight int) {
	kind := metadata.TypeOf(value)
	f.counts[slices.Index(valueTypes[:], kind)] += weight
	switch {
	case kind == feature.TypeInteger && isLong(value):
		f.counts[longIntegers] += weight
	case kind == feature.TypeArray && !holdsStrings(value):
		f.counts[oddArrays] += weight
	}
}

func isLong(integer []byte) bool {
	if len(integer) < len("2147483648") {
		return false
	}
	_, err := strconv.ParseInt(string(integer), 10, 32)
	return err != nil
}

func holdsStrings(array []byte) bool {
	for element := range feature.Elements(array) {
		if element[0] != '"' {
			return false
		}
	}
	return true
}

func (f *field) exists() bool { return f.declared != "" || f.counts != [counterCount]int{} }

func (f *field) countOf(t feature.Type) int { return f.counts[slices.Index(valueTypes[:], t)] }

// count returns the number of values that are not null.
func (f *field) count() (n int) {
	for i := range valueTypes {
		n += f.counts[i]
	}
	return n - f.countOf(feature.TypeNull)
}

func (f *field) kind() feature.Type {
	kind := feature.TypeNull
	if f.declared != "" {
		kind = f.declared
	}
	for i, t := range valueTypes {
		if f.counts[i] > 0 {
			kind = join(kind, t)
		}
	}
	return kind
}

// entry returns the field as a dictionary holds it. After the description come the declared type,
// and a pair of uvarints for each count that is not 0: its place, and the count.
func (f *field) entry() dictbuild.Entry {
	var description jsonout.Writer
	description.BeginObject()
	description.Name("count").Int(f.count())
	kind := f.kind()
	description.Name("type").String(string(kind))
	if kind == feature.TypeInteger && f.counts[longIntegers] > 0 {
		description.Name("long").Bool(true)
	}
	if kind == feature.TypeArray && f.counts[oddArrays] == 0 {
		description.Name("items").String(string(feature.TypeText))
	}
	description.EndObject()
	value := dict.AppendKey(nil, description.Bytes())
	value = dict.AppendKey(value, []byte(f.declared))
	for i, count := range f.counts {
		if count > 0 {
			value = hashdag.AppendInt(value, i)
			value = hashdag.AppendInt(value, count)
		}
	}
	return dictbuild.Entry{Key: []byte(f.name), Value: value}
}

// readField is the inverse of [field.entry].
func readField(name string, value []byte) field {
	_, rest := metadata.SplitField(value)
	f := field{name: name, declared: feature.Type(rest.Bytes(rest.Int()))}
	for len(rest) > 0 {
		i := rest.Int()
		f.counts[i] = rest.Int()
	}
	return f
}
