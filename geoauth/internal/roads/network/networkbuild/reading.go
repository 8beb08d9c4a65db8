package networkbuild

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild/tags"
)

// The versions of the rules by which properties are read.
const (
	exactSpelling = 1 // only OpenStreetMap's own names and its commonest values
	anySpelling   = 2
)

// A reading is how a network takes a road's kind and direction from its properties. It is stored with
// the network, and edits keep to it, so that no network has two roads alike that are driven differently.
type reading struct {
	Kind    string `json:"kind,omitzero"`   // the property that the publisher named, if any
	OneWay  string `json:"oneway,omitzero"` // likewise
	Version int    `json:"version"`
}

// parseReading reads the first text of the table of kinds. In version 1 that is just the kind property's name.
func parseReading(text string) (r reading, err error) {
	if strings.HasPrefix(text, `"`) {
		r.Version = exactSpelling
		err = json.Unmarshal([]byte(text), &r.Kind)
		return r, err
	}
	err = json.Unmarshal([]byte(text), &r)
	if err == nil && r.Version != anySpelling {
		err = fmt.Errorf("the network's roads were read by rules of version %d, which this gisd does not know: upgrade it, or publish the layer again", r.Version)
	}
	return r, err
}

func (r reading) text() string {
	if r.Version == exactSpelling {
		return string(feature.AppendString(nil, r.Kind))
	}
	text, _ := json.Marshal(r) // strings and a number cannot fail
	return string(text)
}

// kindOf returns the JSON of a road's kind, or nil if it has none.
func (r reading) kindOf(properties []byte) []byte {
	if r.Version != exactSpelling {
		return r.kindTag(tags.Of(properties)).JSON
	}
	if value := feature.Member(properties, r.Kind); string(value) != "null" {
		return value
	}
	return nil
}

func (r reading) kindTag(road *tags.Set) tags.Tag {
	if r.Kind != "" {
		return road.Get(r.Kind)
	}
	return road.Get(DefaultKindProperty, "fclass")
}

// A direction is the ways in which a road may be driven.
type direction struct{ forward, backward bool }

var (
	asDrawn  = direction{forward: true}
	against  = direction{backward: true}
	bothWays = direction{forward: true, backward: true}
)

// oneWayValues are in lower case. F and T are the ends of a line, "from" and "to", at which traffic enters it.
var oneWayValues = map[string]direction{
	"yes": asDrawn, "y": asDrawn, "true": asDrawn, "1": asDrawn, "f": asDrawn, "ft": asDrawn,
	"-1": against, "reverse": against, "t": against, "tf": against,
	"no": bothWays, "false": bothWays, "0": bothWays, "b": bothWays,
}

// ReadOneWay reads a value of a tag such as oneway: whether the road may be driven as it is drawn, and
// against that. Both are false if the value is not understood.
func ReadOneWay(value string) (forward, backward bool) {
	d := oneWayValues[strings.ToLower(value)]
	return d.forward, d.backward
}

func (r reading) directionOf(properties []byte) direction {
	if r.Version == exactSpelling {
		return exactDirection(properties)
	}
	d, _ := r.explainDirection(tags.Of(properties))
	return d
}

func (r reading) oneWayTag(road *tags.Set) tags.Tag {
	if r.OneWay != "" {
		return road.Get(r.OneWay)
	}
	return road.Get("oneway", "one_way")
}

// explainDirection also returns the tag that decided, if one did. A value that is not understood counts as absent.
func (r reading) explainDirection(road *tags.Set) (direction, tags.Tag) {
	stated := r.oneWayTag(road)
	if d, ok := oneWayValues[strings.ToLower(stated.Text())]; ok {
		return d, stated
	}
	if junction := road.Get("junction"); isOneOf(junction, "roundabout", "circular") {
		return asDrawn, junction
	}
	if highway := road.Get("highway"); isOneOf(highway, "motorway") {
		return asDrawn, highway
	}
	return bothWays, tags.Tag{}
}

func isOneOf(tag tags.Tag, values ...string) bool {
	text := tag.Text()
	for _, value := range values {
		if strings.EqualFold(text, value) {
			return true
		}
	}
	return false
}

func exactDirection(properties []byte) direction {
	oneway := bytes.Trim(feature.Member(properties, "oneway"), `"`)
	switch string(bytes.ToLower(oneway)) {
	case "yes", "true", "1":
		return asDrawn
	case "-1", "reverse":
		return against
	case "no":
		return bothWays
	}
	if string(feature.Member(properties, "junction")) == `"roundabout"` {
		return asDrawn
	}
	return bothWays
}
