package networkbuild

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/dict/dictbuild"
	"github.com/geoauth/gisd/geoauth/internal/geometric/nearest/nearestbuild"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild/spqr"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild/tags"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild/topology"
	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// DefaultKindProperty is where OpenStreetMap keeps the kind of a road.
const DefaultKindProperty = "highway"

// maxJunctions keeps the id of a pair of junctions below 2⁵³.
const maxJunctions = 1 << 26

var errTooLarge = fmt.Errorf("a network holds at most %d junctions, counting those that edits have removed: publish it again, in parts if need be", maxJunctions)

// ErrNoOneWayProperty means that no road has [Options.OneWayProperty].
var ErrNoOneWayProperty = errors.New("no road has the one-way property")

// Options says how to build a network.
type Options struct {
	KindProperty   string // "" for [DefaultKindProperty], or failing that "fclass"
	OneWayProperty string // "" for "oneway", or failing that "one_way"
	// Hierarchy, unless nil, writes what becomes [network.Network.Hierarchy]. It must
	// not change the graph.
	Hierarchy func(*hashdag.Writer, *Graph) hashdag.Link
	// Do, unless nil, runs jobs side by side, each with a Writer, and waits.
	Do func(jobs ...func(*hashdag.Writer))
	// Watch, unless nil, is told of every junction.
	Watch Watcher
}

// Build writes the network of the features' lines. The features must be valid.
func Build(w *hashdag.Writer, features []feature.Feature, o Options) (hashdag.Link, Report, error) {
	return reading{Kind: o.KindProperty, OneWay: o.OneWayProperty, Version: anySpelling}.build(w, features, o)
}

func (r reading) build(w *hashdag.Writer, features []feature.Feature, o Options) (hashdag.Link, Report, error) {
	b := &builder{features: features, kinds: commonKinds(r, features), watched: o.Watch != nil}
	if err := b.writeSegments(w); err != nil {
		return hashdag.Link{}, Report{}, err
	}
	b.adjacency = spqr.NewGraph(len(b.Points), len(b.Edges), func(i int) (u, v int32) { return b.Edges[i].From, b.Edges[i].To })
	b.parts[network.KindTable] = b.kinds.write(w)

	var hierarchy hashdag.Link
	jobs := []func(*hashdag.Writer){b.writeIndexes, b.writeSpanningForest, b.writeBlockForests}
	if o.Hierarchy != nil {
		jobs = append(jobs, func(w *hashdag.Writer) { hierarchy = o.Hierarchy(w, &b.Graph) })
	}
	if o.Do != nil {
		o.Do(jobs...)
	} else {
		for _, job := range jobs {
			job(w)
		}
	}
	if err := cmp.Or(b.errs[:]...); err != nil {
		return hashdag.Link{}, Report{}, err
	}
	if o.Watch != nil {
		b.tell(o.Watch)
	}
	b.next.Junction = len(b.Points)
	return writeNetwork(w, b.next, b.parts, hierarchy), b.report, nil
}

// A builder is a network being built. Its jobs run side by side, and each sets its own parts.
type builder struct {
	Graph
	features  []feature.Feature
	kinds     kinds
	watched   bool
	extras    []extra // of each edge
	adjacency *spqr.Graph

	next   network.Counters
	parts  [network.PartCount]hashdag.Link
	errs   [network.PartCount]error
	report Report
}

// An extra is what only the builder needs to know of an edge.
type extra struct {
	box          feature.Box
	feature      int32 // the index of its road
	drawnForward bool
}

func (b *builder) findJunctions() (*topology.Junctions, error) {
	var census topology.Census
	for _, f := range b.features {
		lines, err := topology.Lines(f.Geometry)
		if err != nil {
			return nil, fmt.Errorf("feature %.80s: %w", f.ID, err)
		}
		for _, line := range lines {
			census.Add(line)
		}
		if len(lines) == 0 {
			b.report.Ignored++
		}
	}
	junctions := census.Junctions()
	if len(junctions.Points) > maxJunctions {
		return nil, errTooLarge
	}
	return junctions, nil
}

func (b *builder) writeSegments(w *hashdag.Writer) error {
	junctions, err := b.findJunctions()
	if err != nil {
		return err
	}
	b.Points = junctions.Points
	survey := topology.NewSurvey(junctions)
	spelled := newSpellings(b.kinds.reading)
	met := newMeetings(b.Points)
	var roadTags tags.Set
	for i, f := range b.features {
		lines, _ := topology.Lines(f.Geometry) // findJunctions has read them
		if len(lines) == 0 {
			continue
		}
		road := writeRoad(w, f)
		open := b.kinds.reading.directionOf(f.Properties)
		roadTags.Read(f.Properties)
		spelled.add(&roadTags)
		level := levelOf(&roadTags)
		for _, line := range lines {
			for part := range line.Cut(junctions.Has) {
				from := junctions.Number(part.Points[0])
				to := junctions.Number(part.Points[len(part.Points)-1])
				d := newDraft(part, int(from), int(to), open, b.watched)
				link := d.write(w, road)
				b.Edges = append(b.Edges, edgeOf(0, link, &d.Segment)) // numberSegments gives the id
				b.extras = append(b.extras, extra{feature.BoxOf(part.Points...), int32(i), d.DrawnForward})
				survey.Add(part.Points, from, to, float64(d.Millimeters)/1000)
				met.add(part, from, to, level)
			}
		}
	}
	if spelled.OneWay != "" && spelled.roads > 0 && !spelled.named {
		return ErrNoOneWayProperty
	}
	b.numberSegments(junctions.Cells)
	met.fill(&b.report)
	b.report.KindProperty = spelled.kindProperty()
	b.report.Spellings = spelled.notices()
	b.report.Junctions = len(b.Points)
	b.report.Segments = len(b.Edges)
	b.report.DeadEnds = len(junctions.DeadEnds)
	for _, junction := range survey.Gaps() {
		b.report.Gaps = append(b.report.Gaps, b.Points[junction])
	}
	return nil
}

// numberSegments gives the edges their ids, and puts them in that order.
func (b *builder) numberSegments(cells []uint64) {
	// A key has From above the index of the edge, so a plain sort is stable.
	order := make([]uint64, len(b.Edges))
	for i := range order {
		order[i] = uint64(b.Edges[i].From)<<32 | uint64(i)
	}
	slices.Sort(order)
	edges := make([]Edge, len(order))
	extras := make([]extra, len(order))
	free := uint64(0) // the least id above all those given
	for i, key := range order {
		index := uint32(key)
		edges[i] = b.Edges[index]
		extras[i] = b.extras[index]
		edges[i].ID = max(free, cells[edges[i].From]*cellIDs)
		free = edges[i].ID + 1
	}
	b.Edges, b.extras = edges, extras
}

func (b *builder) writeIndexes(w *hashdag.Writer) {
	items := make([]nearestbuild.Item, len(b.Points))
	for id, p := range b.Points {
		items[id] = writeSnapItem(w, id, p)
	}
	b.parts[network.SnapIndex] = nearestbuild.Divide(w, items)
	b.writeJunctions(w)

	leaves := make([]pathacc.Leaf[network.Bounds], 0, len(b.Edges)/bucketSize+1)
	var leaf bucket
	for i, e := range b.Edges {
		leaf.add(e.ID, b.extras[i].box, e.Link)
		if len(leaf.entries) == bucketSize || i == len(b.Edges)-1 {
			leaves = append(leaves, pathacc.Leaf[network.Bounds]{Link: leaf.Save(nil, w), Property: leaf.bounds()})
			leaf.entries = leaf.entries[:0]
		}
	}
	b.parts[network.SegmentIndex] = network.IndexScheme.Build(w, leaves)
}

func (b *builder) writeJunctions(w *hashdag.Writer) {
	entries := make([]dictbuild.Entry, len(b.Points))
	var arcs []network.Arc
	// Keys and values are cut from slabs, to spare two allocations for each junction.
	const slabBytes, leastRoom = 1 << 16, 1 << 8
	var text []byte
	for id, p := range b.Points {
		arcs = b.appendArcs(arcs[:0], id)
		if cap(text) < leastRoom {
			text = make([]byte, 0, slabBytes)
		}
		key := network.AppendKey(text, id)
		text = network.AppendJunction(key, network.Junction{Point: p, Arcs: arcs})
		entries[id] = dictbuild.Entry{Key: key, Value: text[len(key):]}
		text = text[len(text):]
	}
	b.parts[network.JunctionDict] = dictbuild.Build(w, entries)
}

// appendArcs appends the arcs of a junction, in the order of its halves.
func (b *builder) appendArcs(arcs []network.Arc, junction int) []network.Arc {
	for _, half := range b.adjacency.Halves(int32(junction)) {
		start, end := arcsOf(&b.Edges[half.Edge()])
		if half.IsSecond() {
			arcs = append(arcs, end)
		} else {
			arcs = append(arcs, start)
		}
	}
	return arcs
}
