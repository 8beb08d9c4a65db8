package profilebuild

import (
	"errors"
	"strconv"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/filter/cql"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild/tags"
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
	speed  float64 // in km/h, or 0 if the road is closed
	oneWay bool    // whether it keeps to the road's direction
}

// paceOn applies the rules to a road. If the road is open and its limit cannot be read, it returns that text too.
func (p *Rules) paceOn(road *subject) (_ pace, oddLimit string) {
	for _, r := range p.Rules {
		if !r.filter.Holds(road) {
			continue
		}
		found := pace{r.Speed, p.OneWay}
		if r.OneWay != nil {
			found.oneWay = *r.OneWay
		}
		if r.Speed == 0 || p.Limit == "" {
			return found, ""
		}
		text := road.Get(p.Limit).Text()
		limit, ok := readLimit(text)
		if !ok {
			return found, text
		}
		found.speed = min(found.speed, limit)
		return found, ""
	}
	return pace{}, ""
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
