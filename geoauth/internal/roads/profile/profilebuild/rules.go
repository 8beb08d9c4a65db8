// Package profilebuild applies the rules of profiles to a road network, and writes what package
// profile reads. Only a source runs it.
package profilebuild

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/filter/cql"
	"github.com/geoauth/gisd/geoauth/internal/roads/profile"
)

const (
	// MaxProfiles bounds the profiles of a layer. Each has a hierarchy of its own.
	MaxProfiles = 16

	maxTextBytes = 64 << 10
	// Speeds are in km/h. The least keeps the time of any route far below 2⁵⁰ milliseconds.
	minSpeed = 0.1
	maxSpeed = 1000
)

// Rules are a checked profile. They do not change.
type Rules struct {
	Name         string   `json:"name"`
	OneWay       bool     `json:"oneway"`
	Direction    []string `json:"direction,omitempty"`
	Restrictions bool     `json:"restrictions"`
	Vehicle      []string `json:"vehicle,omitempty"`
	Limit        string   `json:"limit,omitzero"`
	Rules        []rule   `json:"rules"`

	text []byte // canonical, with its defaults filled in
}

type rule struct {
	Where  string  `json:"where"`
	Speed  float64 `json:"kmh"`
	OneWay *bool   `json:"oneway,omitzero"`

	filter *cql.Filter
}

// Parse reads the JSON of a profile.
func Parse(text []byte) (*Rules, error) {
	if len(text) > maxTextBytes {
		return nil, fmt.Errorf("it has %d bytes: give at most %d", len(text), maxTextBytes)
	}
	return parse(bytes.TrimPrefix(text, []byte("\ufeff")))
}

func parse(text []byte) (*Rules, error) {
	text, err := canonical(text)
	if err != nil {
		return nil, fmt.Errorf("it is not JSON: %w", err)
	}
	p := &Rules{OneWay: true, Restrictions: true}
	var rules []json.RawMessage
	err = readMembers(text,
		member{"name", &p.Name, "text", required},
		member{"oneway", &p.OneWay, "true or false", optional},
		member{"direction", &p.Direction, `a list of properties, such as ["oneway:bicycle"]`, optional},
		member{"restrictions", &p.Restrictions, "true or false", optional},
		member{"vehicle", &p.Vehicle, `a list such as ["motorcar", "motor_vehicle"]`, optional},
		member{"limit", &p.Limit, `the name of a property, such as "maxspeed"`, optional},
		member{"rules", &rules, `a list such as [{"where": "highway = 'primary'", "kmh": 60}]`, required},
	)
	if err != nil {
		return nil, err
	}
	if !profile.IsName(p.Name) {
		return nil, fmt.Errorf(`"name" is %.60q: give 1 to %d of the characters A-Z, a-z, 0-9, - and _`, p.Name, profile.MaxName)
	}
	if len(rules) == 0 {
		return nil, errors.New(`"rules" is empty, which closes every road: give at least one`)
	}
	for i, text := range rules {
		r, err := parseRule(text)
		if err != nil {
			return nil, fmt.Errorf("rule %d: %w", i+1, err)
		}
		p.Rules = append(p.Rules, r)
	}
	text, err = json.Marshal(p)
	if err != nil {
		return nil, err
	}
	p.text, err = canonical(text)
	return p, err
}

func canonical(text []byte) ([]byte, error) {
	value, rest, err := feature.AppendCanonical(nil, text)
	if err == nil && len(bytes.TrimSpace(rest)) > 0 {
		return nil, errors.New("more text follows its end")
	}
	return value, err
}

func parseRule(text []byte) (rule, error) {
	var r rule
	err := readMembers(text,
		member{"where", &r.Where, `a CQL2 filter, or "TRUE" for every road`, required},
		member{"kmh", &r.Speed, "a speed as a number, or 0 to close the roads", required},
		member{"oneway", &r.OneWay, "true or false", optional},
	)
	if err != nil {
		return r, err
	}
	if r.Speed != 0 && (r.Speed < minSpeed || r.Speed > maxSpeed) {
		return r, fmt.Errorf(`"kmh" is %v: give %v to %v, or 0 to close the roads`, r.Speed, minSpeed, maxSpeed)
	}
	filter, err := cql.Parse(r.Where)
	if err != nil {
		return r, fmt.Errorf(`"where" is %.80q: %w`, r.Where, err)
	}
	r.filter, err = forRoads(filter)
	return r, err
}

// A member is one that an object may have, and where its value goes.
type member struct {
	name     string
	value    any
	form     string // what to give
	required bool
}

const (
	required = true
	optional = false
)

// readMembers reads an object in canonical JSON. Unlike encoding/json, it refuses null and a name in another letter case.
func readMembers(object []byte, members ...member) error {
	var given map[string]json.RawMessage
	if object[0] != '{' || json.Unmarshal(object, &given) != nil {
		return fmt.Errorf("it is %.60s: give a JSON object", object)
	}
	var names []string
	known := map[string]bool{}
	for _, m := range members {
		names = append(names, m.name)
		known[`"`+m.name+`"`] = true
	}
	for name := range feature.Members(object) {
		if !known[string(name)] {
			return fmt.Errorf("%.60s is unknown: the members are %s", name, strings.Join(names, ", "))
		}
	}
	for _, m := range members {
		text, ok := given[m.name]
		if !ok && m.required {
			return fmt.Errorf("%q is missing: give %s", m.name, m.form)
		}
		if ok && (string(text) == "null" || json.Unmarshal(text, m.value) != nil) {
			return fmt.Errorf("%q is %.60s: give %s", m.name, []byte(text), m.form)
		}
	}
	return nil
}
