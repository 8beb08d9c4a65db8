// Package layerbuild writes and edits the layers that package layer reads.
package layerbuild

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"sync"

	"github.com/geoauth/gisd/geoauth/feature/spool"
	"github.com/geoauth/gisd/geoauth/internal/common/budget"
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

	Budget budget.Budget

	// Stage, unless it is nil, is told of each stage as it begins. Workers may still be at the one before.
	Stage func(name string)
	// Partition, unless it is nil, is told of each partition as its indexing begins. They count from 1.
	Partition func(number, count int)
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

func (o Options) enterPartition(number, count int) {
	if o.Partition != nil {
		o.Partition(number, count)
	}
}

// A Report is what the publisher should know about a build.
type Report struct {
	Notices []string
}

// Build writes a layer: of one run if that fits in memory, and otherwise of one for each partition. Its label depends only on
// the features, their order and the options. A fault in the features is a [*layer.InputError].
func Build(ctx context.Context, sink hashdag.Sink, all *spool.Spool, o Options) (hashdag.Link, Report, error) {
	b := newLayerBuilder(ctx, sink, all, o)
	return b.finish(b.build(b.writeRuns))
}

// A layerBuilder builds a new layer.
type layerBuilder struct {
	Options
	ctx context.Context
	ws  *workers
	all *spool.Spool

	load       load
	whole      *runBuilder    // the only run, if the features fit in memory
	partitions []*spool.Spool // otherwise

	draft   draft
	about   map[string]any // members of the metadata
	notices []string
}

func newLayerBuilder(ctx context.Context, sink hashdag.Sink, all *spool.Spool, o Options) *layerBuilder {
	b := &layerBuilder{Options: o, ctx: ctx, ws: newWorkers(sink), all: all, about: map[string]any{}}
	maps.Copy(b.about, o.About)
	return b
}

// build completes the draft. writeRuns gives it its runs.
func (b *layerBuilder) build(writeRuns func(indexing) error) error {
	b.enter(StageChecking)
	if err := b.check(); err != nil {
		return err
	}
	census, x, err := b.survey()
	if err != nil {
		return err
	}
	b.enter(StageIndexing)
	if err := writeRuns(x); err != nil {
		return err
	}
	b.endPart()
	if b.Network {
		b.enter(StageNetwork)
		if err := b.writeRoads(); err != nil {
			return err
		}
		b.endPart()
	}
	if b.Tiles != nil {
		b.enter(StageTiles)
		link, notices, err := b.Tiles(b.ws.w)
		if err != nil {
			return err
		}
		b.draft.parts[format.PartTiles] = link
		b.notices = append(b.notices, notices...)
		b.endPart()
	}
	b.about["notices"] = append([]string{}, b.notices...) // never null
	parts, err := census.Write(b.ws.w, b.about)
	b.draft.setMetadata(parts)
	return err
}

// endPart gives each part of a large layer segments of its own, which the store need never copy, and can drop by themselves.
func (b *layerBuilder) endPart() {
	if b.load.features+b.load.vertices >= parallelWeight {
		_ = b.ws.w.Close() // the writer keeps its error for finish
	}
}

// finish writes the layer's node, unless building has failed.
func (b *layerBuilder) finish(err error) (hashdag.Link, Report, error) {
	closeAll(b.partitions)
	if err != nil {
		return hashdag.Link{}, Report{}, cmp.Or(err, b.ws.close())
	}
	link := b.draft.write(b.ws.w)
	return link, Report{b.notices}, b.ws.close()
}

// check finds what is faulty or too large, before anything is written.
func (b *layerBuilder) check() (err error) {
	b.load, err = measure(b.all, b.Budget)
	if err == nil && b.Network {
		err = checkNetwork(b.all, b.load, len(b.Profiles), b.Budget)
	}
	if err != nil {
		return err
	}
	if b.load.features == 0 || b.Budget.Fits(b.load.peak()) {
		b.whole, err = loadRun(b.all)
		return err
	}
	var repeated error
	var group sync.WaitGroup
	group.Go(func() { repeated = checkIDs(b.all, b.Budget) })
	b.partitions, err = partition(b.ctx, b.all, b.load, b.Budget)
	group.Wait()
	return cmp.Or(err, repeated)
}

func loadRun(features *spool.Spool) (*runBuilder, error) {
	loaded, err := features.Features()
	if err != nil {
		return nil, err
	}
	return readRun(loaded)
}

// survey counts the fields, and settles which to index.
func (b *layerBuilder) survey() (*metadatabuild.Census, indexing, error) {
	b.Metadata.Admit = func(fields, seen int) error { return checkFields(fields, seen, b.load, b.Budget) }
	census, err := metadatabuild.Survey(b.all, b.Metadata)
	if err != nil {
		return nil, indexing{}, blame(err)
	}
	b.notices = census.Notices()
	chosen, err := readIndexOption(b.Index, census.Fields())
	if chosen != nil {
		b.about[indexMember] = chosen
	}
	return census, indexing{chosen: chosen, time: census.Time()}, err
}

// writeRuns builds one run after another, and lets go of each.
func (b *layerBuilder) writeRuns(x indexing) error {
	var found findings
	if run := b.whole; run != nil && len(run.features) > 0 {
		b.whole = nil
		run.planProperties(x)
		b.draft.runs = append(b.draft.runs, run.write(b.ws, 0, nil))
		found.add(run, x)
	}
	base := 0
	for i, features := range b.partitions {
		b.enterPartition(i+1, len(b.partitions))
		run, err := loadRun(features)
		if err := cmp.Or(err, features.Close(), b.ctx.Err()); err != nil {
			return err
		}
		run.partition = true
		run.planProperties(x)
		if i == 0 && run.properties != nil {
			// A filter is only as quick as its slowest run, so all index what the first does.
			indexed := run.properties.Indexed()
			x.had = func(name string) bool { return indexed[name] }
		}
		ws := newWorkers(b.ws.sink)
		b.draft.runs = append(b.draft.runs, run.write(ws, base, nil))
		if err := ws.close(); err != nil {
			return err
		}
		found.add(run, x)
		base += len(run.features)
	}
	b.notices = append(b.notices, found.notices()...)
	if n := len(b.partitions); n > 0 {
		b.notices = append(b.notices, fmt.Sprintf("to fit in memory, the layer is indexed in %d partitions; answers are the same, but proofs are larger, "+
			"and a look-up by id or property searches each; indexing it whole would need --memory %s", n, budget.Format(b.load.peak())))
	}
	return nil
}

func (b *layerBuilder) writeRoads() error {
	features, err := b.all.Features()
	if err != nil {
		return err
	}
	notices, err := b.draft.buildRoads(b.ws, features, b.load.features+b.load.vertices, b.Options, b.about)
	b.notices = append(b.notices, notices...)
	return err
}
