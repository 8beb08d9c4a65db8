package osm

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// restrictionsProperty lists the turn restrictions from a road. Those for one kind of vehicle are
// in a property with its name after a colon, so that a profile for another cannot obey them by mistake.
const restrictionsProperty = "restrictions"

// maxRoads bounds the ways in one role. Only no_entry and no_exit should have more than one.
const maxRoads = 16

// A restriction is one rule of a relation, which may have one for each kind of vehicle.
type restriction struct {
	id       int64
	property string
	only     bool
	except   []string
	timed    bool
	from, to []int64
	via      int64
}

// A turn is a restriction as a road's property has it.
type turn struct {
	Except []string   `json:"except,omitempty"`
	Only   bool       `json:"only"`
	To     string     `json:"to"`
	Via    [2]float64 `json:"via"`
}

func (e *extract) addRelation(relation *element) error {
	kind, typeVehicle, _ := strings.Cut(relation.get("type"), ":")
	if kind != "restriction" {
		return nil
	}
	r, unfit := readRestriction(relation)
	size := 0
	for _, vehicle := range r.except {
		size += 16 + len(vehicle)
	}
	rules := 0
	for _, t := range relation.tags {
		key, vehicle, _ := strings.Cut(t.key, ":")
		if key != "restriction" {
			continue
		}
		rules++
		if vehicle == "" {
			vehicle = typeVehicle
		}
		r.only = strings.HasPrefix(t.value, "only_")
		r.property = strings.TrimSuffix(restrictionsProperty+":"+vehicle, ":")
		switch {
		case strings.HasSuffix(t.key, ":conditional") || strings.HasSuffix(t.value, "_on_red") || strings.Contains(t.value, "@"):
			e.findings.add(conditional, "relation", r.id)
		case !r.only && !strings.HasPrefix(t.value, "no_"):
			e.findings.add(unknownRule, "relation", r.id)
		case unfit != obeyed:
			e.findings.add(unfit, "relation", r.id)
		case r.only && len(r.to) > 1:
			e.findings.add(incomplete, "relation", r.id)
		default:
			e.restrictions = append(e.restrictions, r)
			if err := e.hold((roadBytes + len(r.property) + size) * len(r.from) * len(r.to)); err != nil {
				return err
			}
		}
	}
	if rules == 0 {
		e.findings.add(unknownRule, "relation", r.id)
	}
	return nil
}

// readRestriction reads what a relation's rules share, and why they cannot be obeyed if its members show that.
func readRestriction(relation *element) (restriction, finding) {
	r := restriction{id: relation.id}
	except := relation.get("except")
	const maxValueBytes = 1024 // OpenStreetMap allows 255 characters
	if len(except) > maxValueBytes {
		return r, incomplete
	}
	r.except = strings.FieldsFunc(strings.Clone(except), func(c rune) bool { return c == ';' || c == ',' || c == ' ' })
	r.timed = slices.ContainsFunc([]string{"day_on", "hour_on", "time"}, func(key string) bool { return relation.get(key) != "" })
	vias := 0
	for _, m := range relation.members {
		switch {
		case m.role == "via" && m.kind == "way":
			return r, throughWay
		case m.role == "via" && m.kind == "node":
			r.via = m.id
			vias++
		case m.role == "from" && m.kind == "way":
			r.from = append(r.from, m.id)
		case m.role == "to" && m.kind == "way":
			r.to = append(r.to, m.id)
		}
	}
	if vias != 1 || min(len(r.from), len(r.to)) == 0 || max(len(r.from), len(r.to)) > maxRoads {
		return r, incomplete
	}
	return r, obeyed
}

// A visit is a node of a way.
type visit struct{ way, node int64 }

// findVisits says, for each node of a restriction that a road is drawn to, whether the road passes through it.
func (e *extract) findVisits() map[visit]bool {
	vias := map[int64]bool{}
	for _, r := range e.restrictions {
		vias[r.via] = true
	}
	passes := map[visit]bool{}
	for _, r := range e.roads {
		has := func(i int) bool { return 0 <= i && i < len(r.nodes) && *e.pointOf(r.nodes[i]) != nowhere }
		for i, node := range r.nodes {
			if vias[node] && has(i) && (has(i-1) || has(i+1)) {
				passes[visit{r.id, node}] = passes[visit{r.id, node}] || has(i-1) && has(i+1)
			}
		}
	}
	return passes
}

// restrict gives each restriction to the roads that it leads from.
func (e *extract) restrict() error {
	passes := e.findVisits()
	for _, r := range e.restrictions {
		isApart := func(way int64) bool {
			_, meets := passes[visit{way, r.via}]
			return !meets
		}
		// When a way is split, an editor may leave all of its pieces in the relation.
		named := len(r.from) + len(r.to)
		r.from = slices.DeleteFunc(slices.Clone(r.from), isApart)
		r.to = slices.DeleteFunc(slices.Clone(r.to), isApart)
		ways := slices.Concat(r.from, r.to)
		if len(r.from) == 0 || len(r.to) == 0 {
			e.findings.add(incomplete, "relation", r.id)
			continue
		}
		if err := e.addTurns(r); err != nil {
			return fmt.Errorf("relation/%d: %w", r.id, err)
		}
		for f, holds := range map[finding]bool{
			obeyed:         r.property == restrictionsProperty,
			someVehicles:   r.property != restrictionsProperty,
			exceptVehicles: len(r.except) > 0,
			strayWays:      len(ways) < named,
			someHours:      r.timed,
			midWay:         slices.ContainsFunc(ways, func(way int64) bool { return passes[visit{way, r.via}] }),
		} {
			if holds {
				e.findings.add(f, "relation", r.id)
			}
		}
	}
	return nil
}

func (e *extract) addTurns(r restriction) error {
	via := e.pointOf(r.via)
	for _, to := range r.to {
		text, err := json.Marshal(turn{r.except, r.only, fmt.Sprint("way/", to), [2]float64{via.X, via.Y}})
		if err != nil {
			return err
		}
		for _, from := range r.from {
			road := e.byID[from]
			if road.turns == nil {
				road.turns = map[string][][]byte{}
			}
			road.turns[r.property] = append(road.turns[r.property], text)
		}
	}
	return nil
}
