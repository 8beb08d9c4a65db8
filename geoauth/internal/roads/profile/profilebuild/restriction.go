package profilebuild

import (
	"encoding/json"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild/tags"
)

// restrictionsProperty holds the turn restrictions of all traffic. With ":" and the name of a vehicle, it holds that one's.
const restrictionsProperty = "restrictions"

// A restriction rules out some turns from a road.
type restriction struct {
	via    feature.Point
	to     string // the key of a road
	only   bool   // whether it bars all other roads, and not that one
	except []string

	// What the crossings so far have shown:
	atJunction, hasRoad bool
}

func (r *restriction) bars(road string) bool { return (road == r.to) != r.only }

// readRestrictions reads a list of restrictions, and counts those that are malformed.
func readRestrictions(tag tags.Tag) (list []*restriction, malformed int) {
	text := tag.JSON
	if text == nil {
		return nil, 0
	}
	if text[0] == '"' { // a table keeps JSON as text
		text, _ = canonical([]byte(tag.Text())) // after an error there is no text, which fails below
	}
	var elements []json.RawMessage
	if json.Unmarshal(text, &elements) != nil {
		return nil, 1
	}
	for _, element := range elements {
		if r, ok := readRestriction(element); ok {
			list = append(list, r)
		} else {
			malformed++
		}
	}
	return list, malformed
}

func readRestriction(text []byte) (*restriction, bool) {
	var r restriction
	var via []*float64
	var to json.RawMessage
	err := readMembers(text,
		member{name: "via", value: &via, required: true},
		member{name: "to", value: &to, required: true},
		member{name: "only", value: &r.only},
		member{name: "except", value: &r.except},
	)
	if err != nil || len(via) < 2 || slices.Contains(via, nil) {
		return nil, false
	}
	r.via = feature.Point{X: *via[0], Y: *via[1]}
	r.to = feature.Feature{ID: to}.Key()
	isID := to[0] == '"' || to[0] == '-' || '0' <= to[0] && to[0] <= '9'
	return &r, isID
}

// restrictionProperties returns the names of the properties whose restrictions the profile obeys.
func (p *Rules) restrictionProperties() []string {
	if !p.Restrictions {
		return nil
	}
	names := []string{restrictionsProperty}
	for _, vehicle := range p.Vehicle {
		names = append(names, restrictionsProperty+":"+vehicle)
	}
	return names
}

func (p *Rules) isExempt(r *restriction) bool {
	return slices.ContainsFunc(r.except, func(vehicle string) bool { return slices.Contains(p.Vehicle, vehicle) })
}
