package networkbuild

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild/tags"
)

// A tally counts roads by a text.
type tally map[string]int

// commonest returns the texts, the commonest first.
func (t tally) commonest() []string {
	return slices.SortedFunc(maps.Keys(t), func(a, b string) int { return cmp.Or(cmp.Compare(t[b], t[a]), cmp.Compare(a, b)) })
}

func (t tally) total() (n int) {
	for _, roads := range t {
		n += roads
	}
	return n
}

// list words the commonest texts, by a format that takes a text and its count.
func (t tally) list(format string) string {
	const shown = 20
	var items []string
	for _, text := range t.commonest()[:min(len(t), shown)] {
		items = append(items, fmt.Sprintf(format, text, t[text]))
	}
	if len(t) > shown {
		items = append(items, fmt.Sprintf("and %d more", len(t)-shown))
	}
	return strings.Join(items, ", ")
}

// spellings records how roads' properties were read.
type spellings struct {
	reading
	roads   int
	named   bool  // whether some road has the property that the publisher named for one-way streets
	kinds   tally // by the field of the kind
	oneWay  tally // by the field that makes them so
	unknown tally // by the field and the value that was not understood
	letters tally // by the field whose value is T or F
	coded   tally // by the field whose value is B, FT or TF, which shows that its T and F are directions too
	cut     tally // by the property whose text of tags breaks off
}

func newSpellings(r reading) *spellings {
	return &spellings{reading: r, kinds: tally{}, oneWay: tally{}, unknown: tally{}, letters: tally{}, coded: tally{}, cut: tally{}}
}

func (s *spellings) add(road *tags.Set) {
	s.roads++
	s.named = s.named || road.Names(s.OneWay)
	if kind := s.kindTag(road); kind.JSON != nil {
		s.kinds[kind.Field()]++
	}
	if road.Cut != "" {
		s.cut[road.Cut]++
	}
	if d, by := s.explainDirection(road); d != bothWays {
		s.oneWay[by.Field()]++
	}
	stated := s.oneWayTag(road)
	_, understood := oneWayValues[strings.ToLower(stated.Text())]
	switch {
	case stated.JSON == nil:
	case !understood:
		s.unknown[fmt.Sprintf("%.80s=%.40q", stated.Field(), stated.Text())]++
	case isOneOf(stated, "T", "F"):
		s.letters[stated.Field()]++
	case isOneOf(stated, "B", "FT", "TF"):
		s.coded[stated.Field()]++
	}
}

// kindProperty returns the property that the publisher named, or else the one that gave most roads their kind.
func (s *spellings) kindProperty() string {
	if s.Kind != "" || len(s.kinds) == 0 {
		return cmp.Or(s.Kind, DefaultKindProperty)
	}
	return s.kinds.commonest()[0]
}

// notices are those of publishing.
func (s *spellings) notices() (notices []string) {
	if s.roads == 0 {
		return nil
	}
	summary := fmt.Sprintf("network: %d of %s one-way", s.oneWay.total(), count(s.roads, "road"))
	if len(s.oneWay) > 0 {
		summary += ": " + s.oneWay.list("%[2]d by %.80[1]q")
	} else if s.OneWay == "" {
		summary += "; if a property other than oneway gives directions, name it with --oneway-property"
	}
	notices = append(notices, summary)
	for _, field := range s.letters.commonest() {
		if s.coded[field] == 0 {
			notices = append(notices, fmt.Sprintf("network: %.80q is T or F on %s, and never B. F was read as one-way as drawn, and T as one-way against that; "+
				"if they mean true and false, write yes and no in their place", field, count(s.letters[field], "road")))
		}
	}
	if len(s.kinds) == 0 && s.Kind != "" {
		notices = append(notices, fmt.Sprintf("network: no road has a value for the kind property %.80q, so paths list no kinds", s.Kind))
	}
	return append(notices, s.doubts()...)
}

// doubts are the notices about single roads, which an edit gives too.
func (s *spellings) doubts() (notices []string) {
	if len(s.unknown) > 0 {
		notices = append(notices, fmt.Sprintf("network: one-way values that were not understood count as absent, which on most roads means both ways: %s; write yes, -1 or no",
			s.unknown.list("%s on %d")))
	}
	for _, property := range s.cut.commonest() {
		notices = append(notices, fmt.Sprintf("network: the tags in %q break off on %s, so a oneway may be lost; a shapefile cuts text at 254 bytes: "+
			"publish the OpenStreetMap file, or a GeoPackage", property, count(s.cut[property], "road")))
	}
	return notices
}

// editNotices says what is doubtful in the roads that an edit puts.
func (r reading) editNotices(roads []road) []string {
	if r.Version != exactSpelling {
		s := newSpellings(r)
		for _, road := range roads {
			s.add(tags.Of(road.Properties))
		}
		return s.doubts()
	}
	var differing []feature.Feature
	for _, road := range roads {
		if r.directionOf(road.Properties) != (reading{Version: anySpelling}).directionOf(road.Properties) {
			differing = append(differing, road.Feature)
		}
	}
	if len(differing) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("network: this layer keeps the one-way rules of the older gisd that published it, which read the direction of %s "+
		"of this edit (the first is %.80s) otherwise than today's; publish the layer again to apply those", count(len(differing), "road"), differing[0].ID)}
}
