package profilebuild

import (
	"math"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/dict/dictbuild"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild"
	"github.com/geoauth/gisd/geoauth/internal/roads/profile"
	"github.com/geoauth/gisd/geoauth/internal/roads/shortest"
)

// A survey applies profiles to crossings: all those of a new network, or those that an edit has changed.
type survey struct {
	profiles []*Rules
	roads    map[string]*road // by the JSON of their ids
	order    []*road          // as they were met
	subject  subject
}

// A road has been put to each profile once.
type road struct {
	key          string
	uses         []use          // by profile
	restrictions []*restriction // that any profile reads
	malformed    int
}

// A use is what one profile makes of a road.
type use struct {
	pace
	restrictions []*restriction
}

func newSurvey(profiles []*Rules) *survey {
	return &survey{profiles: profiles, roads: map[string]*road{}}
}

func (s *survey) road(of networkbuild.Road) *road {
	if r := s.roads[string(of.ID)]; r != nil {
		return r
	}
	r := &road{key: feature.Feature{ID: of.ID}.Key()}
	s.roads[string(of.ID)] = r
	s.order = append(s.order, r)
	s.subject.read(of.Properties)
	lists := map[string][]*restriction{} // by property
	for _, p := range s.profiles {
		u := use{pace: p.paceOn(&s.subject)}
		for _, name := range p.restrictionProperties() {
			if _, read := lists[name]; !read {
				list, malformed := readRestrictions(s.subject.Get(name))
				lists[name] = list
				r.restrictions = append(r.restrictions, list...)
				r.malformed += malformed
			}
			u.restrictions = append(u.restrictions, lists[name]...)
		}
		u.restrictions = slices.DeleteFunc(u.restrictions, p.isExempt)
		r.uses = append(r.uses, u)
	}
	return r
}

// junctions returns a crossing as each profile sees it.
func (s *survey) junctions(c networkbuild.Crossing) []profile.Junction {
	roads := make([]*road, len(c.Roads))
	for i, of := range c.Roads {
		roads[i] = s.road(of)
	}
	for _, from := range roads {
		for _, r := range from.restrictions {
			if r.via == c.Point {
				r.atJunction = true
				r.hasRoad = slices.ContainsFunc(roads, func(to *road) bool { return to.key == r.to })
			}
		}
	}
	junctions := make([]profile.Junction, len(s.profiles))
	for i := range s.profiles {
		junctions[i] = junctionFor(i, c, roads)
	}
	return junctions
}

// junctionFor returns the arcs of a junction that are open to the profile with an index, given the road of each.
func junctionFor(index int, all networkbuild.Crossing, roads []*road) profile.Junction {
	var j profile.Junction
	var open []*road // of each arc of j
	for i, a := range all.Arcs {
		u := &roads[i].uses[index]
		directions := u.along(a, all.Roads[i].Outward)
		if u.speed == 0 || directions == 0 {
			continue
		}
		open = append(open, roads[i])
		j = append(j, profile.Arc{
			Segment: a.Segment, Other: a.Other, Milliseconds: milliseconds(a.Millimeters, u.speed),
			Tie: a.Tie, Open: directions, Reversed: a.Reversed,
		})
	}
	for in, from := range open {
		restrictions := from.uses[index].restrictions
		if j[in].Open&shortest.Backward == 0 || len(restrictions) == 0 {
			continue
		}
		for out, to := range open {
			bars := func(r *restriction) bool { return r.via == all.Point && r.bars(to.key) }
			if j[out].Open&shortest.Forward != 0 && slices.ContainsFunc(restrictions, bars) {
				j[in].Barred = append(j[in].Barred, out)
			}
		}
	}
	return j
}

// milliseconds returns the time for a length at a speed in km/h, rounded, and at least 1.
func milliseconds(millimeters int, speed float64) int {
	return max(int(math.Round(float64(millimeters)*3.6/speed)), 1)
}

func entryOf(number int, j profile.Junction) dictbuild.Entry {
	return dictbuild.Entry{Key: network.AppendKey(nil, number), Value: profile.AppendJunction(nil, j)}
}
