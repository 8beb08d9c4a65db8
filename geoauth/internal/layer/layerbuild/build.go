// Package layerbuild writes and edits the layers that package layer reads.
package layerbuild

import (
	"errors"
	"maps"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/metadata/metadatabuild"
	"github.com/geoauth/gisd/geoauth/internal/roads/profile/profilebuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Options says what to build beside the geometric indexes.
type Options struct {
	Network        bool                  // whether its lines are a road network
	KindProperty   string                // that holds the kind of a road; "" for the usual one
	OneWayProperty string                // that holds its direction; likewise
	Profiles       []*profilebuild.Rules // of the network
	// Tiles, unless it is nil, writes the pyramid and returns notices. It is called once the features have been checked.
	Tiles func(*hashdag.Writer) (hashdag.Link, []string, error)

	Index    string // the fields to index, between commas; "none"; or "" for those that fit the budget
	Metadata metadatabuild.Options
	About    map[string]any // members of the metadata's answer, such as the title

	// Stage, unless it is nil, is told of each stage as it begins. Workers may still be at the one before.
	Stage func(name string)
}

// The stages of a build, in their order.
const (
	StageChecking = "checking the features"
	StageIndexing = "indexing"
	StageNetwork  = "building the road network"
	StageTiles    = "drawing tiles"
)

func (o Options) enter(stage string) {
	if o.Stage != nil {
		o.Stage(stage)
	}
}

// A Report is what the publisher should know about a build.
type Report struct {
	Notices []string
}

// Build writes a layer of one run. Its label depends only on the features,
// their order and the options. A fault in the features is a [*layer.InputError].
func Build(sink hashdag.Sink, features []feature.Feature, o Options) (hashdag.Link, Report, error) {
	ws := newWorkers(sink)
	var d draft
	var report Report
	o.enter(StageChecking)
	b, err := readRun(features)
	if err != nil {
		return hashdag.Link{}, report, err
	}
	weight := b.weight
	survey, err := metadatabuild.Survey(features, o.Metadata)
	if err != nil {
		return hashdag.Link{}, report, blame(err, features)
	}
	report.Notices = survey.Notices()
	about := map[string]any{}
	maps.Copy(about, o.About)
	chosen, err := readIndexOption(o.Index, survey.Fields())
	if err != nil {
		return hashdag.Link{}, report, err
	}
	if chosen != nil {
		about[indexMember] = chosen
	}
	o.enter(StageIndexing)
	if len(features) > 0 {
		report.Notices = append(report.Notices, b.planProperties(indexing{chosen: chosen, time: survey.Time()})...)
		d.runs = append(d.runs, b.write(ws, 0, nil))
		report.Notices = append(report.Notices, b.notices()...)
	}
	if o.Network {
		o.enter(StageNetwork)
		notices, err := d.buildRoads(ws, features, weight, o, about)
		if err != nil {
			return hashdag.Link{}, report, errors.Join(err, ws.close())
		}
		report.Notices = append(report.Notices, notices...)
	}
	if o.Tiles != nil {
		o.enter(StageTiles)
		link, notices, err := o.Tiles(ws.w)
		if err != nil {
			return hashdag.Link{}, report, errors.Join(err, ws.close())
		}
		d.parts[format.PartTiles] = link
		report.Notices = append(report.Notices, notices...)
	}
	about["notices"] = append([]string{}, report.Notices...) // never null
	parts, err := survey.Write(ws.w, about)
	if err != nil {
		return hashdag.Link{}, report, errors.Join(err, ws.close())
	}
	d.setMetadata(parts)
	link := d.write(ws.w)
	return link, report, ws.close()
}
