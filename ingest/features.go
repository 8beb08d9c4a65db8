package ingest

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

const (
	slabSize  = 1 << 20
	batchSize = 1 << 12

	featureOverhead = 72 // bytes of a Feature beside its text
)

// slabs packs many small texts into few allocations. Slabs start small, for the sake of single features.
type slabs struct {
	free []byte
	size int
}

func (s *slabs) keep(text []byte) []byte {
	if text == nil || len(text) > slabSize/16 {
		return bytes.Clone(text)
	}
	if len(text) > len(s.free) {
		s.size = min(slabSize, 2*s.size+len(text))
		s.free = make([]byte, s.size)
	}
	kept := s.free[:len(text):len(text)]
	s.free = s.free[copy(kept, text):]
	return kept
}

// add keeps a copy of f. Features are held in batches until gather, as one growing slice would be copied many times.
func (j *job) add(f feature.Feature) error {
	if limit := j.options.Limits.Features; len(j.batches)*batchSize+len(j.Features) == limit {
		return fmt.Errorf("%w: more than %d features; split the layer", ErrTooLarge, limit)
	}
	if j.held += int64(featureOverhead + len(f.ID) + len(f.Properties) + len(f.Geometry)); j.compressed != nil {
		if err := j.options.Limits.checkMemory(*j.compressed, j.held); err != nil {
			return err
		}
	}
	if len(j.Features) == batchSize {
		j.batches, j.Features = append(j.batches, j.Features), make([]feature.Feature, 0, batchSize)
	}
	j.Features = append(j.Features, feature.Feature{ID: j.slabs.keep(f.ID), Properties: j.slabs.keep(f.Properties), Geometry: j.slabs.keep(f.Geometry)})
	return nil
}

func (j *job) gather() {
	if j.batches != nil {
		j.Features, j.batches = slices.Concat(append(j.batches, j.Features)...), nil
	}
}

// usableID reports whether id can name a feature in a URL.
func usableID(id []byte) bool {
	return len(id) > 0 && (id[0] == '"' && len(id) > 2 || id[0] == '-' || id[0]-'0' <= 9)
}

// assignIDs numbers the features from 1, unless each has a distinct id of its own.
func (j *job) assignIDs() error {
	if slices.ContainsFunc(j.Features, func(f feature.Feature) bool { return f.ID != nil }) {
		fault := idFault(j.Features)
		if fault == "" {
			return nil
		}
		name := freeName(j.Features)
		if err := j.keepIDs(name); err != nil {
			return err
		}
		j.notices.Add(fmt.Sprintf("%s, so features are numbered from 1 and their own ids are kept as the property %s", fault, name))
	}
	var text []byte
	for i := range j.Features {
		text = strconv.AppendInt(text[:0], int64(i+1), 10)
		j.Features[i].ID = j.slabs.keep(text)
	}
	return nil
}

// idFault says why the features' ids cannot be used, or returns "".
func idFault(features []feature.Feature) string {
	// Canonical ids have the same key exactly when their text is the same but for the quotes.
	key := func(i int) []byte {
		id := features[i].ID
		if id[0] == '"' {
			return id[1 : len(id)-1]
		}
		return id
	}
	// Ids that only rise, as most do, are distinct.
	rising := len(features) > 0 && usableID(features[0].ID)
	for i := 1; rising && i < len(features); i++ {
		rising = usableID(features[i].ID) && cmp.Or(cmp.Compare(len(key(i-1)), len(key(i))), bytes.Compare(key(i-1), key(i))) < 0
	}
	if rising {
		return ""
	}
	// Open addressing over positions takes a tenth of the memory of a map of strings.
	seed, table := maphash.MakeSeed(), make([]int32, 2<<bits.Len(uint(len(features))))
	mask := uint64(len(table) - 1)
	for i, f := range features {
		if !usableID(f.ID) {
			return fmt.Sprintf("feature %d has no usable id", i+1)
		}
		slot := maphash.Bytes(seed, key(i)) & mask
		for ; table[slot] != 0; slot = (slot + 1) & mask {
			if bytes.Equal(key(int(table[slot]-1)), key(i)) {
				return fmt.Sprintf("features %d and %d have the same id %.40q", table[slot], i+1, f.Key())
			}
		}
		table[slot] = int32(i + 1)
	}
	return ""
}

// freeName returns a property name, with its quotes, that no feature uses.
func freeName(features []feature.Feature) string {
	taken := map[string]bool{}
	for _, f := range features {
		taken[`"id"`] = taken[`"id"`] || bytes.Contains(f.Properties, []byte(`"id":`))
		_, rest, found := bytes.Cut(f.Properties, []byte(`"source_id`))
		for ; found; _, rest, found = bytes.Cut(rest, []byte(`"source_id`)) {
			taken[`"source_id`+string(rest[:bytes.IndexByte(rest, '"')+1])] = true
		}
	}
	if !taken[`"id"`] {
		return `"id"`
	}
	name := `"source_id"`
	for n := 2; taken[name]; n++ {
		name = fmt.Sprintf(`"source_id_%d"`, n)
	}
	return name
}

// keepIDs copies each feature's id into its properties.
func (j *job) keepIDs(name string) (err error) {
	var joined, sorted []byte
	for i, f := range j.Features {
		if f.ID == nil {
			continue
		}
		joined = fmt.Appendf(joined[:0], "{%s:%s}", name, f.ID)
		if f.Properties[0] == '{' && len(f.Properties) > len("{}") {
			joined = append(append(joined[:len(joined)-1], ','), f.Properties[1:]...)
		}
		if sorted, _, err = feature.AppendCanonical(sorted[:0], joined); err == nil && !usableID(f.ID) {
			err = feature.Feature{ID: []byte("0"), Properties: sorted, Geometry: f.Geometry}.Validate() // the id may be deeply nested
		}
		if err != nil {
			return fmt.Errorf("feature %d: %w", i+1, err)
		}
		j.Features[i].Properties = j.slabs.keep(sorted)
	}
	return nil
}
