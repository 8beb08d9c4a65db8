// Package layerbuild writes and edits the layers that package layer reads.
package layerbuild

import (
	"errors"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild"
	"github.com/geoauth/gisd/geoauth/internal/roads/routing/routingbuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Options says what to build beside the geometric indexes.
type Options struct {
	Network      bool   // whether its lines are a road network
	KindProperty string // that holds the kind of a road; "" for the usual one
	// Tiles, unless it is nil, writes the pyramid. It is called once the features have been checked.
	Tiles func(*hashdag.Writer) (hashdag.Link, error)
}

// A Report is what the publisher should know about a build.
type Report struct {
	Notices []string
}

// Build writes a layer of one run. Its label depends only on the features and
// their order. A fault in the features is a [*layer.InputError].
func Build(sink hashdag.Sink, features []feature.Feature, o Options) (hashdag.Link, Report, error) {
	ws := newWorkers(sink)
	var d draft
	var report Report
	weight := 0
	if len(features) > 0 {
		b, err := readRun(features)
		if err != nil {
			return hashdag.Link{}, report, err
		}
		d.runs = append(d.runs, b.write(ws, 0, nil))
		report.Notices = b.notices()
		weight = b.weight
	}
	if o.Network {
		link, found, err := networkbuild.Build(ws.w, features, networkbuild.Options{
			KindProperty: o.KindProperty,
			Hierarchy:    routingbuild.WriteHierarchy,
			Do:           func(jobs ...func(*hashdag.Writer)) { ws.do(weight, jobs...) },
		})
		if err != nil {
			return hashdag.Link{}, report, errors.Join(err, ws.close())
		}
		d.parts[format.PartNetwork] = link
		report.Notices = append(report.Notices, found.Notices()...)
	}
	if o.Tiles != nil {
		link, err := o.Tiles(ws.w)
		if err != nil {
			return hashdag.Link{}, report, errors.Join(err, ws.close())
		}
		d.parts[format.PartTiles] = link
	}
	link := d.write(ws.w)
	return link, report, ws.close()
}
