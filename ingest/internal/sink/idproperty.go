package sink

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/report"
)

// takenIDs is what taking ids from a property has shown. It is told last, after all that is wrong with the file itself.
type takenIDs struct {
	found      bool   // some feature has the property
	firstNames string // of the properties of the first feature
	lacking    int    // the position of the first feature whose value is no id, or 0
	instead    string // what it has
	notices    report.Notices
}

// from returns a feature's value of the property, which stays a property too, or else its own id.
func (t *takenIDs) from(f feature.Feature, position int, property string) []byte {
	if position == 1 {
		t.firstNames = propertyNames(f)
	}
	id := feature.Member(f.Properties, property)
	t.found = t.found || id != nil
	if UsableID(id) {
		if UsableID(f.ID) && !bytes.Equal(unquoted(f.ID), unquoted(id)) {
			t.notices.AddAt(position, "its own id was replaced, as --id-property asks")
		}
		return id
	}
	if t.lacking == 0 {
		t.lacking = position
		t.instead = "missing"
		if id != nil {
			t.instead = fmt.Sprintf("%.40s", id)
		}
	}
	return f.ID
}

// checkTakenIDs refuses the layer unless every feature had a distinct value of the property.
func (s *Sink) checkTakenIDs() error {
	t, property := &s.ids.taken, s.options.IDProperty
	if s.features.Len() > 0 && !t.found {
		return fmt.Errorf("--id-property: no feature has the property %.100q; the first has %s", property, t.firstNames)
	}
	const advice = "features count from 1 in the file's order; correct the file, or leave the flag out"
	if t.lacking > 0 {
		return fmt.Errorf("--id-property: %.100q of feature %d is %s, not a number or a text that is not empty (%s)", property, t.lacking, t.instead, advice)
	}
	fault, err := s.idFault()
	if err != nil {
		return err
	}
	if fault != "" {
		return fmt.Errorf("--id-property: %s in %.100q (%s)", fault, property, advice)
	}
	for _, notice := range t.notices.List() {
		s.options.Notices.Add(notice)
	}
	return nil
}

func propertyNames(f feature.Feature) string {
	const shown = 500 // characters
	var names []string
	for name := range feature.Members(f.Properties) {
		if len(names) < shown {
			names = append(names, string(name))
		}
	}
	if names == nil {
		return "none"
	}
	return fmt.Sprintf("%.*s", shown, strings.Join(names, ", "))
}
