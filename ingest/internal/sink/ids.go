package sink

import (
	"bytes"
	"cmp"
	"fmt"
	"hash/maphash"
	"math/bits"
	"slices"
	"strconv"

	"github.com/geoauth/gisd/geoauth/feature"
)

// UsableID reports whether id can name a feature in a URL: it is a number, or a string that is not empty.
func UsableID(id []byte) bool {
	if len(id) == 0 {
		return false
	}
	if id[0] == '"' {
		return len(id) > len(`""`)
	}
	return startsNumber(id[0])
}

// AssignIDs numbers the features of a finished sink from 1, unless each has a distinct id of its own.
func (s *Sink) AssignIDs() error {
	if slices.ContainsFunc(s.features, func(f feature.Feature) bool { return f.ID != nil }) {
		fault := idFault(s.features)
		if fault == "" {
			return nil
		}
		name := freeName(s.features)
		if err := s.keepIDs(name); err != nil {
			return err
		}
		s.Notice("%s, so features are numbered from 1 and their own ids are kept as the property %s", fault, name)
	}
	var text []byte
	for i := range s.features {
		text = strconv.AppendInt(text[:0], int64(i+1), 10)
		s.features[i].ID = s.slabs.keep(text)
	}
	return nil
}

// unquoted returns a usable id without its quotes. Canonical ids have the same key exactly when this is the same.
func unquoted(id []byte) []byte {
	if id[0] == '"' {
		return id[1 : len(id)-1]
	}
	return id
}

// idsRise reports whether all ids are usable and rise, by length and then by text. Most files' do, and so are distinct.
func idsRise(features []feature.Feature) bool {
	var previous []byte
	for _, f := range features {
		if !UsableID(f.ID) {
			return false
		}
		key := unquoted(f.ID)
		if cmp.Or(cmp.Compare(len(previous), len(key)), bytes.Compare(previous, key)) >= 0 {
			return false
		}
		previous = key
	}
	return true
}

// idFault says why the features' ids cannot be used, or returns "".
func idFault(features []feature.Feature) string {
	if idsRise(features) {
		return ""
	}
	// A hash table with open addressing, whose slots hold positions from 1, takes a tenth of the memory of a map of strings.
	table := make([]int32, 2<<bits.Len(uint(len(features))))
	mask := uint64(len(table) - 1)
	seed := maphash.MakeSeed()
	for i, f := range features {
		if !UsableID(f.ID) {
			return fmt.Sprintf("feature %d has no usable id", i+1)
		}
		key := unquoted(f.ID)
		slot := maphash.Bytes(seed, key) & mask
		for table[slot] != 0 {
			if bytes.Equal(unquoted(features[table[slot]-1].ID), key) {
				return fmt.Sprintf("features %d and %d have the same id %.40q", table[slot], i+1, f.Key())
			}
			slot = (slot + 1) & mask
		}
		table[slot] = int32(i + 1)
	}
	return ""
}

// freeName returns a property name, with its quotes, that no feature uses. It searches the text of the
// properties, so a name that is only used deeper down counts as taken too.
func freeName(features []feature.Feature) string {
	if !slices.ContainsFunc(features, func(f feature.Feature) bool { return bytes.Contains(f.Properties, []byte(`"id":`)) }) {
		return `"id"`
	}
	const prefix = `"source_id`
	taken := map[string]bool{}
	for _, f := range features {
		_, rest, found := bytes.Cut(f.Properties, []byte(prefix))
		for found {
			end := bytes.IndexByte(rest, '"') + 1
			taken[prefix+string(rest[:end])] = true
			_, rest, found = bytes.Cut(rest, []byte(prefix))
		}
	}
	name := `"source_id"`
	for n := 2; taken[name]; n++ {
		name = fmt.Sprintf(`"source_id_%d"`, n)
	}
	return name
}

// keepIDs copies each feature's id into its properties.
func (s *Sink) keepIDs(name string) (err error) {
	var joined, sorted []byte
	for i, f := range s.features {
		if f.ID == nil {
			continue
		}
		if f.Properties[0] == '{' && len(f.Properties) > len("{}") {
			joined = fmt.Appendf(joined[:0], "{%s:%s,%s", name, f.ID, f.Properties[1:])
		} else {
			joined = fmt.Appendf(joined[:0], "{%s:%s}", name, f.ID)
		}
		sorted, _, err = feature.AppendCanonical(sorted[:0], joined)
		if err == nil && !UsableID(f.ID) { // it may be nested too deep for a property
			err = feature.Feature{ID: []byte("0"), Properties: sorted, Geometry: f.Geometry}.Validate()
		}
		if err != nil {
			return fmt.Errorf("feature %d: %w", i+1, err)
		}
		s.features[i].Properties = s.slabs.keep(sorted)
	}
	return nil
}
