package source

import (
	"fmt"
	"strings"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/internal/roads/profile/profilebuild"
)

// Profiles are the kinds of traffic that a road network is published for. The zero value holds none.
type Profiles struct{ rules []*profilebuild.Rules }

// Add adds a profile, given "car", "bike", "foot", or the JSON of one. A fault is a [*geoauth.ParamError],
// which names the rule.
func (p *Profiles) Add(profile string) error {
	refuse := func(format string, args ...any) error {
		return &geoauth.ParamError{Name: "profile", Reason: fmt.Sprintf(format, args...)}
	}
	text := BuiltinProfile(profile)
	if text == nil && !strings.Contains(profile, "{") {
		return refuse("is %.60q: give car, bike, foot or the JSON of a profile", profile)
	}
	if text == nil {
		text = []byte(profile)
	}
	rules, err := profilebuild.Parse(text)
	if err != nil {
		return refuse("is not valid: %v", err)
	}
	for _, other := range p.rules {
		if other.Name == rules.Name {
			return refuse("is the second named %s: give each a name of its own", rules.Name)
		}
	}
	if len(p.rules) == profilebuild.MaxProfiles {
		return refuse("is one too many: a layer has at most %d", profilebuild.MaxProfiles)
	}
	p.rules = append(p.rules, rules)
	return nil
}

func (p *Profiles) list() []*profilebuild.Rules {
	if p == nil {
		return nil
	}
	return p.rules
}

// BuiltinProfile returns the JSON of "car", "bike" or "foot", or nil for any other name.
func BuiltinProfile(name string) []byte { return profilebuild.Builtin(name) }
