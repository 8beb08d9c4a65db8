// Package tags finds a road's tags among its properties, however a file spells them.
//
// A name may be in any letter case. A tag may be a property, or sit inside the property "tags" or
// "other_tags", which is an object, the JSON text of one, or the text "name"=>"value",… of
// PostgreSQL's hstore. Null and blank text count as absent.
package tags

import (
	"bytes"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
)

// A Tag is a name and a value. The zero Tag is one that is absent.
type Tag struct {
	JSON []byte // the value, in canonical JSON

	name, holder []byte // holder is the property that it sits inside, or nil
}

// Text returns the value without quotes and outer spaces, or "" if the tag is absent.
func (t Tag) Text() string { return string(bytes.TrimSpace(feature.Unquote(t.JSON))) }

// Field says where the tag was found, as the file spells it: "ONEWAY", or "tags.oneway".
func (t Tag) Field() string {
	if t.holder == nil {
		return string(t.name)
	}
	return string(t.holder) + "." + string(t.name)
}

func (t Tag) isEmpty() bool {
	return string(t.JSON) == "null" || len(bytes.TrimSpace(feature.Unquote(t.JSON))) == 0
}

// A Set holds the tags of one road. The zero Set has none.
type Set struct {
	// Cut names a property whose text of tags breaks off, as a shapefile's does after 254 bytes.
	// The tags before the break are in the set.
	Cut string

	tags []Tag // the properties, then what is inside them
}

// Of returns the tags among properties in canonical JSON, to which the set refers.
func Of(properties []byte) *Set {
	s := new(Set)
	s.Read(properties)
	return s
}

// Read is like [Of], and uses the set's memory again.
func (s *Set) Read(properties []byte) {
	s.Cut = ""
	s.tags = s.tags[:0]
	s.addMembers(properties, nil)
	for _, t := range s.tags { // what this loop adds is not visited
		if bytes.EqualFold(t.name, []byte("tags")) || bytes.EqualFold(t.name, []byte("other_tags")) {
			s.addInside(t)
		}
	}
}

func (s *Set) addMembers(object, holder []byte) {
	for name, value := range feature.Members(object) {
		s.tags = append(s.tags, Tag{JSON: value, name: feature.Unquote(name), holder: holder})
	}
}

func (s *Set) addInside(holder Tag) {
	if holder.JSON[0] != '"' {
		s.addMembers(holder.JSON, holder.name)
		return
	}
	text := holder.Text()
	whole := true
	switch {
	case strings.HasPrefix(text, "{"):
		object, _, err := feature.AppendCanonical(nil, []byte(text))
		whole = err == nil
		if whole {
			s.addMembers(object, holder.name)
		}
	case strings.Contains(text, "=>"):
		whole = readHstore(text, func(name, value string) {
			s.tags = append(s.tags, Tag{JSON: feature.AppendString(nil, value), name: []byte(name), holder: holder.name})
		})
	}
	if !whole {
		s.Cut = string(holder.name)
	}
}

// Get returns the tag with the first of the names that has a value, or the zero Tag. Of several
// with one name, a property in that very letter case goes first, and a tag inside a property last.
func (s *Set) Get(names ...string) Tag {
	for _, name := range names {
		var found Tag
		for _, t := range s.tags {
			if !bytes.EqualFold(t.name, []byte(name)) || t.isEmpty() {
				continue
			}
			if t.holder == nil && string(t.name) == name {
				return t
			}
			if found.JSON == nil {
				found = t
			}
		}
		if found.JSON != nil {
			return found
		}
	}
	return Tag{}
}

// Names reports whether a tag has this name, even one without a value.
func (s *Set) Names(name string) bool {
	for _, t := range s.tags {
		if bytes.EqualFold(t.name, []byte(name)) {
			return true
		}
	}
	return false
}
