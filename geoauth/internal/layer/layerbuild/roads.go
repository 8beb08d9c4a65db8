package layerbuild

import (
	"errors"
	"fmt"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/metadata/metadatabuild"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild"
	"github.com/geoauth/gisd/geoauth/internal/roads/profile/profilebuild"
	"github.com/geoauth/gisd/geoauth/internal/roads/routing/routingbuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// networkMetadata is the member "network" of a layer's metadata.
type networkMetadata struct {
	KindProperty   string `json:"kindProperty"`
	OneWayProperty string `json:"onewayProperty,omitzero"`
}

// buildRoads gives a draft the network of a run's features and its profiles, and describes them in about. It returns notices.
func (d *draft) buildRoads(ws *workers, features []feature.Feature, weight int, o Options, about map[string]any) ([]string, error) {
	options := networkbuild.Options{
		KindProperty:   o.KindProperty,
		OneWayProperty: o.OneWayProperty,
		Hierarchy:      routingbuild.WriteHierarchy,
		Do:             func(jobs ...func(*hashdag.Writer)) { ws.do(weight, jobs...) },
	}
	profiles := profilebuild.NewBuilder(o.Profiles)
	if len(o.Profiles) > 0 {
		options.Watch = profiles.Watch
	}
	link, found, err := networkbuild.Build(ws.w, features, options)
	if errors.Is(err, networkbuild.ErrNoOneWayProperty) {
		reason := fmt.Sprintf("names %.80q, which no road has: check its spelling", o.OneWayProperty)
		err = &metadatabuild.OptionError{Name: "oneway-property", Reason: reason}
	}
	if err != nil {
		return nil, err
	}
	d.parts[format.PartNetwork] = link
	about["network"] = networkMetadata{KindProperty: found.KindProperty, OneWayProperty: o.OneWayProperty}
	if len(o.Profiles) == 0 {
		return found.Notices(), nil
	}
	list, notices := profiles.Write(ws.w, options.Do)
	d.parts[format.PartProfiles] = list
	about["profiles"] = o.Profiles
	return append(found.Notices(), notices...), nil
}

// editRoads gives a draft the network and the profiles that the layer has after an edit. It returns notices.
func (e *editor) editRoads(w *hashdag.Writer, d *draft, puts []feature.Feature) []string {
	if e.Network == 0 {
		return nil
	}
	var profiles *profilebuild.Editor
	var watchers []networkbuild.Watcher
	if e.Profiles != 0 {
		profiles = profilebuild.NewEditor(e.r, e.Profiles)
		watchers = append(watchers, profiles.Watch)
	}
	link, notices, err := networkbuild.Edit(e.r, w, e.Network, e.removed, puts, watchers...)
	if err != nil {
		e.r.Fail(err)
	}
	d.parts[format.PartNetwork] = link
	if profiles == nil {
		return notices
	}
	list, doubts := profiles.Write(w, e.removed, puts)
	d.parts[format.PartProfiles] = list
	return append(notices, doubts...)
}
