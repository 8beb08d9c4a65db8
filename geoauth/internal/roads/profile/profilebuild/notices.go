package profilebuild

import (
	"fmt"
	"slices"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
)

const examplesShown = 5

// A tally counts the cases of one notice, and keeps the first few that differ.
type tally struct {
	count    int
	examples []string
}

func (t *tally) add(cases int, example string) {
	t.count += cases
	if len(t.examples) < examplesShown && !slices.Contains(t.examples, example) {
		t.examples = append(t.examples, example)
	}
}

// appendTo appends the notice, if there are cases. The count and the noun stand between before and after.
func (t *tally) appendTo(notices []string, before, noun, after string) []string {
	if t.count == 0 {
		return notices
	}
	if t.count > 1 {
		noun += "s"
	}
	return append(notices, fmt.Sprintf("%s: %d %s %s: %s", before, t.count, noun, after, strings.Join(t.examples, ", ")))
}

// doubts returns notices of what could not be read or applied. isNew says whether all of a road's
// junctions were surveyed. Of the other roads, only what lies at a changed point is known.
func (s *survey) doubts(isNew func(key string) bool, changed map[feature.Point]bool) (notices []string) {
	var malformed, noJunction, noRoad, deadEnd tally
	limits := make([]tally, len(s.profiles))
	directions := make([]tally, len(s.profiles))
	for _, road := range s.order {
		for _, r := range road.restrictions {
			place := fmt.Sprintf("%.60q to %.60q at %s,%s", road.key, r.to, feature.AppendNumber(nil, r.via.X), feature.AppendNumber(nil, r.via.Y))
			switch {
			case r.hasRoad || !isNew(road.key) && !changed[r.via]:
			case !r.atJunction:
				noJunction.add(1, place)
			case r.only:
				deadEnd.add(1, place)
			default:
				noRoad.add(1, place)
			}
		}
		if !isNew(road.key) {
			continue
		}
		if road.malformed > 0 {
			malformed.add(road.malformed, fmt.Sprintf("on %.60q", road.key))
		}
		for i, u := range road.uses {
			if u.oddLimit != "" {
				limits[i].add(1, fmt.Sprintf("%.40q", u.oddLimit))
			}
			if u.oddDirection != "" {
				directions[i].add(1, fmt.Sprintf("%.40q", u.oddDirection))
			}
		}
	}
	for i, p := range s.profiles {
		notices = limits[i].appendTo(notices, "profile "+p.Name, "road", fmt.Sprintf(`with a %.60q that caps nothing, as it is no speed such as 50 or "30 mph"`, p.Limit))
		notices = directions[i].appendTo(notices, "profile "+p.Name, "road",
			fmt.Sprintf("with a direction in %.120q that counts as absent, as it is none such as yes, -1 or no", p.Direction))
	}
	const noun = "turn restriction"
	notices = malformed.appendTo(notices, "profiles", noun, `not obeyed, for want of the form [{"via": [x, y], "to": ID, "only": false}]`)
	notices = noJunction.appendTo(notices, "profiles", noun, `not obeyed, as "via" is no junction of the road`)
	notices = noRoad.appendTo(notices, "profiles", noun, `without effect, as "to" is no road at that junction`)
	return deadEnd.appendTo(notices, "profiles", noun, `barring every turn, as "only" is set and "to" is no road at that junction`)
}

// summary says how much of a whole network is open to a profile.
func (s *survey) summary(index int) string {
	p := s.profiles[index]
	open, restrictions := 0, 0
	for _, road := range s.order {
		u := &road.uses[index]
		if u.speed == 0 {
			continue
		}
		open++
		for _, r := range u.restrictions {
			if r.atJunction && (r.hasRoad || r.only) {
				restrictions++
			}
		}
	}
	if open == 0 {
		return fmt.Sprintf("profile %s: every road is closed, as no rule gives one a speed: check the names and the values that the rules test", p.Name)
	}
	text := fmt.Sprintf("profile %s: open roads: %d of %d", p.Name, open, len(s.order))
	if p.Restrictions {
		text += fmt.Sprintf("; turn restrictions: %d", restrictions)
	}
	return text
}
