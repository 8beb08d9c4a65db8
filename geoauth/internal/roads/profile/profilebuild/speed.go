package profilebuild

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/filter/cql"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild/tags"
	"github.com/geoauth/gisd/geoauth/internal/roads/shortest"
)

// asNumber, before the name of a field, asks a [subject] for its value as a number. No UTF-8 has this byte.
const asNumber = "\xff"

// forRoads returns a filter as it applies to a [subject]. OpenStreetMap's values are all
// text, so a test against a number reads the text as one: lanes >= 2 holds of "3".
func forRoads(f *cql.Filter) (*cql.Filter, error) {
	switch f.Op {
	case cql.Intersects, cql.Disjoint, cql.NullGeometry, cql.HasGeometry:
		return nil, errors.New(`"where" tests the geometry, and rules see only properties: mark those roads with a property`)
	}
	changed := *f
	if len(f.Key) > 0 && f.Key.Kind() == cql.Number {
		changed.Field = asNumber + f.Field
	}
	changed.Parts = nil
	for _, part := range f.Parts {
		part, err := forRoads(part)
		if err != nil {
			return nil, err
		}
		changed.Parts = append(changed.Parts, part)
	}
	return &changed, nil
}

// A subject is a road as rules see it.
type subject struct {
	tags.Set
	found map[string][]byte // rules ask for the same few names again and again
}

func (s *subject) read(properties []byte) {
	s.Read(properties)
	if s.found == nil {
		s.found = map[string][]byte{}
	}
	clear(s.found)
}

// Property implements [cql.Subject].
func (s *subject) Property(field string) []byte {
	value, ok := s.found[field]
	if ok {
		return value
	}
	name, numeric := strings.CutPrefix(field, asNumber)
	tag := s.Get(name)
	value = tag.JSON
	if numeric {
		if number, ok := decimal(tag.Text()); ok {
			value = feature.AppendNumber(nil, number)
		}
	}
	s.found[field] = value
	return value
}

// HasGeometry implements [cql.Subject]. No rule asks.
func (*subject) HasGeometry() bool { return true }

// Meets implements [cql.Subject]. No rule asks.
func (*subject) Meets(*cql.Region) bool { return false }

// decimal reads digits with a sign and a point, and none of the other forms that Go knows.
func decimal(text string) (float64, bool) {
	number, err := strconv.ParseFloat(text, 64)
	return number, err == nil && strings.Trim(text, "+-.0123456789") == ""
}

// A pace is how a profile travels one road.
type pace struct {
	speed float64 // in km/h, or 0 if the road is closed
	// stated are the directions that the profile has there, with Forward as the road is drawn.
	// If there are none, it keeps to the road's own.
	stated shortest.Directions

	oddLimit, oddDirection string // values of an open road that cannot be read, and so count as absent
}

// paceOn applies the rules to a road.
func (p *Rules) paceOn(road *subject) pace {
	i := slices.IndexFunc(p.Rules, func(r rule) bool { return r.filter.Holds(road) })
	if i < 0 || p.Rules[i].Speed == 0 {
		return pace{}
	}
	found := pace{speed: p.Rules[i].Speed}
	found.stated, found.oddDirection = p.directionsOn(road, p.Rules[i])
	if p.Limit == "" {
		return found
	}
	text := road.Get(p.Limit).Text()
	if limit, ok := readLimit(text); ok {
		found.speed = min(found.speed, limit)
	} else {
		found.oddLimit = text
	}
	return found
}

// directionsOn returns [pace.stated] for a road and its rule, and any value that it could not read.
// A rule that opens a road both ways goes before the road's tags: one-way signs do not bind a bicycle that is pushed.
func (p *Rules) directionsOn(road *subject, r rule) (_ shortest.Directions, odd string) {
	if r.OneWay != nil && !*r.OneWay {
		return shortest.Both, ""
	}
	for _, name := range p.Direction {
		text := road.Get(name).Text()
		if stated := shortest.DirectionsOf(networkbuild.ReadOneWay(text)); stated != 0 {
			return stated, odd
		}
		odd = cmp.Or(odd, text)
	}
	if r.OneWay == nil && !p.OneWay {
		return shortest.Both, odd
	}
	return 0, odd
}

// along returns the directions of an arc, given whether its road is drawn away from the junction.
func (p pace) along(a network.Arc, outward bool) shortest.Directions {
	switch {
	case p.stated == 0:
		return shortest.DirectionsOf(a.Out, a.In)
	case outward:
		return p.stated
	}
	return p.stated.Reversed()
}

// walkingPace is what the limit "walk" stands for, in km/h.
const walkingPace = 6

var units = map[string]float64{"": 1, "km/h": 1, "kmh": 1, "kph": 1, "mph": 1.609344, "knots": 1.852}

// readLimit returns a speed limit in km/h. Of several between semicolons it takes the least.
func readLimit(text string) (limit float64, ok bool) {
	limit = maxSpeed
	for part := range strings.SplitSeq(strings.ToLower(text), ";") {
		part = strings.TrimSpace(part)
		switch part {
		case "", "0", "none", "signals", "variable": // Geofabrik writes 0 where the limit is not known
			continue
		case "walk":
			limit = min(limit, walkingPace)
			continue
		}
		unit := strings.TrimLeft(part, ".0123456789")
		number, isNumber := decimal(strings.TrimSuffix(part, unit))
		speed := number * units[strings.TrimSpace(unit)]
		if !isNumber || speed < minSpeed {
			return 0, false
		}
		limit = min(limit, speed)
	}
	return limit, true
}
