package layer

import (
	"errors"
	"sync"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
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
// their order. A fault in the features is an [*InputError].
func Build(sink hashdag.Sink, features []feature.Feature, o Options) (hashdag.Link, Report, error) {
	c := newCrew(sink)
	var d draft
	var report Report
	weight := 0
	if len(features) > 0 {
		b, err := readRun(features)
		if err != nil {
			return hashdag.Link{}, report, err
		}
		d.runs = append(d.runs, b.write(c, 0, nil))
		report.Notices, weight = b.notices(), b.weight
	}
	if o.Network {
		link, found, err := network.Build(c.w, features, network.Options{
			KindProperty: o.KindProperty,
			Hierarchy:    routingbuild.WriteHierarchy,
			Do:           func(jobs ...func(*hashdag.Writer)) { c.do(weight, jobs...) },
		})
		if err != nil {
			return hashdag.Link{}, report, errors.Join(err, c.close())
		}
		d.network, report.Notices = link, append(report.Notices, found.Notices()...)
	}
	if o.Tiles != nil {
		var err error
		if d.tiles, err = o.Tiles(c.w); err != nil {
			return hashdag.Link{}, report, errors.Join(err, c.close())
		}
	}
	link := d.write(c.w)
	return link, report, c.close()
}

// A crew writes the parts of a layer, side by side if it is large.
type crew struct {
	sink hashdag.Sink
	w    *hashdag.Writer
	mu   sync.Mutex
	err  error
}

func newCrew(sink hashdag.Sink) *crew { return &crew{sink: sink, w: hashdag.NewWriter(sink)} }

// parallelWeight is the number of vertices from which a run is worth several
// goroutines, each with a segment of its own.
const parallelWeight = 50_000

// do runs jobs that do not depend on each other, and waits for them.
func (c *crew) do(weight int, jobs ...func(*hashdag.Writer)) {
	if weight < parallelWeight {
		for _, job := range jobs {
			job(c.w)
		}
		return
	}
	var group sync.WaitGroup
	for _, job := range jobs {
		group.Go(func() {
			w := hashdag.NewWriter(c.sink)
			job(w)
			if err := w.Close(); err != nil {
				c.mu.Lock()
				defer c.mu.Unlock()
				c.err = errors.Join(c.err, err)
			}
		})
	}
	group.Wait()
}

func (c *crew) close() error {
	if err := c.w.Close(); c.err == nil {
		return err
	}
	return c.err
}
