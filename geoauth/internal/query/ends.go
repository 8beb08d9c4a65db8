package query

import (
	"errors"
	"fmt"
	"math"

	"github.com/geoauth/gisd/geoauth/internal/roads/profile"
)

// maxSnapMeters is beyond the antipode.
const maxSnapMeters = 21_000_000

var (
	startParameter = positionParameter("from", "The start, which snaps to the network", "11.9665,57.7045").required()
	endParameter   = positionParameter("to", "The end, which snaps to the network", "11.9795,57.6975").required()

	snapParameter = &Parameter{
		Name:        "snap",
		Description: "What the ends snap to: the nearest junction, or the nearest point of a road. The default is junction, and with a profile road.",
		Schema:      `{"type":"string","enum":["junction","road"]}`,
		Example:     "road",
		form:        "junction or road",
	}
	snapLimitParameter = &Parameter{
		Name:        "snapMeters",
		Description: "How far an end may snap. Past that, the answer is a proved 404 that no road is near.",
		Schema:      fmt.Sprintf(`{"type":"number","minimum":0,"maximum":%d}`, maxSnapMeters),
		form:        fmt.Sprint("metres from 0 to ", maxSnapMeters),
	}
	profileParameter = &Parameter{
		Name:        "profile",
		Description: "A kind of traffic that the layer was published with. Its access, speeds and turn restrictions then apply.",
		Schema:      fmt.Sprintf(`{"type":"string","pattern":"^[A-Za-z0-9_-]{1,%d}$"}`, profile.MaxName),
		form:        "the name of one of the layer's profiles, such as car",
	}
)

// ends are the parameters of every question about two places on a road network.
type ends struct {
	from, to position
	snap     snapTarget
	limit    snapLimit
}

func (e *ends) bind() []binding {
	return []binding{{startParameter, &e.from}, {endParameter, &e.to}, {snapParameter, &e.snap}, {snapLimitParameter, &e.limit}}
}

// A snapTarget is empty if it was not given.
type snapTarget string

const (
	snapToJunction snapTarget = "junction"
	snapToRoad     snapTarget = "road"
)

func (s *snapTarget) parse(text string) error {
	*s = snapTarget(text)
	if *s != snapToJunction && *s != snapToRoad {
		return errForm
	}
	return nil
}

func (s *snapTarget) String() string { return string(*s) }

type snapLimit struct {
	value float64
	given bool
}

func (l *snapLimit) meters() float64 {
	if !l.given {
		return math.Inf(1)
	}
	return l.value
}

func (l *snapLimit) parse(text string) error {
	var v [1]float64
	if _, err := parseNumbers(text, v[:]); err != nil {
		return err
	}
	if v[0] < 0 || v[0] > maxSnapMeters {
		return errors.New("is out of range")
	}
	*l = snapLimit{v[0], true}
	return nil
}

func (l *snapLimit) String() string {
	if !l.given {
		return ""
	}
	return formatNumbers(l.value)
}

// A profileName is empty if it was not given.
type profileName string

func (n *profileName) parse(text string) error {
	if !profile.IsName(text) {
		return errForm
	}
	*n = profileName(text)
	return nil
}

func (n *profileName) String() string { return string(*n) }
