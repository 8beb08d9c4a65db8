package sink

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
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

// ids is what is known of the ids so far. Positions count from 1, and 0 is none.
type ids struct {
	numbered int    // features, from the first, that came without an id and were given their positions
	unusable int    // the position of the first id that is missing or not usable
	falls    bool   // before that, an id was not above the one before it, by length and then by text
	previous []byte // the last id before either, unquoted
	number   []byte
	taken    takenIDs
}

// likelyID returns the id that the next feature keeps, unless the ids prove to be of no use.
func (s *Sink) likelyID(f feature.Feature) []byte {
	position := s.features.Len() + 1
	id := f.ID
	if s.options.IDProperty != "" {
		id = s.ids.taken.from(f, position, s.options.IDProperty)
	}
	s.ids.observe(id, position)
	if id != nil || s.ids.numbered < position-1 {
		return id
	}
	s.ids.numbered++
	s.ids.number = strconv.AppendInt(s.ids.number[:0], int64(position), 10)
	return s.ids.number
}

// observe follows whether the ids rise. Most files' do, and so are distinct.
func (d *ids) observe(id []byte, position int) {
	switch {
	case d.unusable > 0:
	case !UsableID(id):
		d.unusable = position
	case !d.falls:
		key := unquoted(id)
		d.falls = cmp.Or(cmp.Compare(len(d.previous), len(key)), bytes.Compare(d.previous, key)) >= 0
		d.previous = append(d.previous[:0], key...)
	}
}

// HasIDs reports whether any feature came with an id.
func (s *Sink) HasIDs() bool { return s.ids.numbered < s.features.Len() }

// SettleIDs gives the features of a finished sink their ids: those of [Options.IDProperty]; else their
// own, if each has a distinct one; else numbers from 1.
func (s *Sink) SettleIDs() error {
	if property := s.options.IDProperty; property != "" && (property != s.IDColumn || s.ids.taken.found) {
		return s.checkTakenIDs()
	}
	if !s.HasIDs() {
		return nil
	}
	fault, err := s.idFault()
	if fault == "" || err != nil {
		return err
	}
	name, err := s.freeName()
	if err != nil {
		return err
	}
	if err := s.renumber(name); err != nil {
		return err
	}
	s.Notice("%s, so features are numbered from 1 and their own ids are kept as the property %s", fault, name)
	return nil
}

// unquoted returns a usable id without its quotes. Canonical ids have the same key exactly when this is the same.
func unquoted(id []byte) []byte {
	if id[0] == '"' {
		return id[1 : len(id)-1]
	}
	return id
}

// idFault gives the first reason why the features' ids cannot be used, or returns "".
func (s *Sink) idFault() (string, error) {
	unusable := s.ids.unusable
	if s.ids.falls {
		repeat, err := s.features.FindRepeat(int64(s.options.Memory) / idTableShare)
		if err != nil {
			return "", err
		}
		if repeat != nil && (unusable == 0 || repeat.Second+1 < unusable) {
			return fmt.Sprintf("features %d and %d have the same id %.40q", repeat.First+1, repeat.Second+1, repeat.Key), nil
		}
	}
	if unusable > 0 {
		return fmt.Sprintf("feature %d has no usable id", unusable), nil
	}
	return "", nil
}

// freeName returns a property name, with its quotes, that no feature uses. It searches the text of the
// properties, so a name that is only used deeper down counts as taken too.
func (s *Sink) freeName() (string, error) {
	const prefix = `"source_id`
	const mostNames = 1 << 16
	idTaken := false
	taken := map[int]bool{} // by the number after the prefix, where 1 stands for none
	err := s.each(func(f feature.Feature) {
		idTaken = idTaken || bytes.Contains(f.Properties, []byte(`"id":`))
		_, rest, found := bytes.Cut(f.Properties, []byte(prefix))
		for found {
			suffix, _, _ := bytes.Cut(rest, []byte(`"`))
			n, _ := strconv.Atoi(string(bytes.TrimPrefix(suffix, []byte("_"))))
			n = max(1, n)
			if n <= mostNames && string(suffix) == nameSuffix(n) {
				taken[n] = true
			}
			_, rest, found = bytes.Cut(rest, []byte(prefix))
		}
	})
	if !idTaken || err != nil {
		return `"id"`, err
	}
	for n := 1; n <= mostNames; n++ {
		if !taken[n] {
			return prefix + nameSuffix(n) + `"`, nil
		}
	}
	return "", errors.New("the features' ids cannot be used, and no name is free to keep them as a property; correct the ids")
}

func nameSuffix(n int) string {
	if n == 1 {
		return ""
	}
	return "_" + strconv.Itoa(n)
}

// renumber numbers the features from 1, and moves their own ids into their properties.
func (s *Sink) renumber(name string) error {
	var number, joined, sorted []byte
	return s.features.Rewrite(func(i int, f *feature.Feature) (_ bool, err error) {
		if i < s.ids.numbered {
			return false, nil
		}
		own := f.ID
		number = strconv.AppendInt(number[:0], int64(i+1), 10)
		f.ID = number
		if own == nil {
			return true, nil
		}
		if f.Properties[0] == '{' && len(f.Properties) > len("{}") {
			joined = fmt.Appendf(joined[:0], "{%s:%s,%s", name, own, f.Properties[1:])
		} else {
			joined = fmt.Appendf(joined[:0], "{%s:%s}", name, own)
		}
		sorted, _, err = feature.AppendCanonical(sorted[:0], joined)
		f.Properties = sorted
		if err == nil && !UsableID(own) { // it may be nested too deep for a property
			err = f.Validate()
		}
		if err != nil {
			return false, fmt.Errorf("feature %d: %w", i+1, err)
		}
		return true, nil
	})
}
