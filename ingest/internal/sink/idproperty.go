package sink

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
)

// TakeIDs gives each feature of a finished sink the value of a property as its id. The property stays.
func (s *Sink) TakeIDs(property string) error {
	has := func(f feature.Feature) bool { return feature.Member(f.Properties, property) != nil }
	if len(s.features) > 0 && !slices.ContainsFunc(s.features, has) {
		if property == s.IDColumn {
			return s.AssignIDs()
		}
		return fmt.Errorf("--id-property: no feature has the property %.100q; the first has %s", property, propertyNames(s.features[0]))
	}
	const advice = "features count from 1 in the file's order; correct the file, or leave the flag out"
	for i, f := range s.features {
		id := feature.Member(f.Properties, property)
		if !UsableID(id) {
			found := "missing"
			if id != nil {
				found = fmt.Sprintf("%.40s", id)
			}
			return fmt.Errorf("--id-property: %.100q of feature %d is %s, not a number or a text that is not empty (%s)", property, i+1, found, advice)
		}
		if UsableID(f.ID) && !bytes.Equal(unquoted(f.ID), unquoted(id)) {
			s.NoticeAt(i+1, "its own id was replaced, as --id-property asks")
		}
		s.features[i].ID = slices.Clip(id)
	}
	if fault := idFault(s.features); fault != "" {
		return fmt.Errorf("--id-property: %s in %.100q (%s)", fault, property, advice)
	}
	return nil
}

func propertyNames(f feature.Feature) string {
	var names []string
	for name := range feature.Members(f.Properties) {
		names = append(names, string(name))
	}
	if names == nil {
		return "none"
	}
	return fmt.Sprintf("%.500s", strings.Join(names, ", "))
}
