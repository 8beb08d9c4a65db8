package network

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/dict/dictbuild"
	"github.com/geoauth/gisd/geoauth/internal/geometric/nearest/nearestbuild"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/spqr"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/topology"
	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// DefaultKindProperty is where OpenStreetMap keeps the kind of a road.
const DefaultKindProperty = "highway"

// maxJunctions keeps the id of a pair of junctions below 2⁵³.
const maxJunctions = 1 << 26

var errTooLarge = fmt.Errorf("a network holds at most %d junctions, counting those that edits have removed: publish it again, in parts if need be", maxJunctions)

// Options says how to build a network.
type Options struct {
	KindProperty string // "" for [DefaultKindProperty]
	// Hierarchy, unless nil, writes what becomes [Network.Hierarchy]. It must
	// not change the graph.
	Hierarchy func(*hashdag.Writer, *Graph) hashdag.Link
	// Do, unless nil, runs jobs side by side, each with a Writer, and waits.
	Do func(jobs ...func(*hashdag.Writer))
}

// Build writes the network of the features' lines. The features must be valid.
func Build(w *hashdag.Writer, features []feature.Feature, o Options) (hashdag.Link, Report, error) {
	b := &builder{features: features, kinds: commonKinds(cmp.Or(o.KindProperty, DefaultKindProperty), features)}
	if err := b.writeSegments(w); err != nil {
		return hashdag.Link{}, Report{}, err
	}
	b.adjacency = spqr.NewGraph(len(b.Points), len(b.Edges), func(i int) (u, v int32) { return b.Edges[i].From, b.Edges[i].To })
	b.parts[kindTable] = b.kinds.write(w)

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
	b.junctions = len(b.Points)
	return b.write(w, b.parts, hierarchy), b.report, nil
}

type builder struct {
	Graph
	features  []feature.Feature
	kinds     kinds
	extras    []extra // of each edge
	adjacency *spqr.Graph

	counters
	parts  [partCount]hashdag.Link
	errs   [partCount]error
	report Report
}

type extra struct {
	box     feature.Box
	feature int32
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
	for i, f := range b.features {
		lines, _ := topology.Lines(f.Geometry) // findJunctions has read them
		if len(lines) == 0 {
			continue
		}
		road := writeRoad(w, f)
		forward, backward := directions(f.Properties)
		for _, line := range lines {
			for piece := range line.Cut(junctions.Has) {
				from, to := junctions.Number(piece.Points[0]), junctions.Number(piece.Points[len(piece.Points)-1])
				d := draft{Segment{From: int(from), To: int(to), Forward: forward, Backward: backward, ends: [2]bool{piece.First, piece.Last}}, piece.Line}
				link := d.write(w, road)
				b.Edges, b.extras = append(b.Edges, edgeOf(0, link, &d.Segment)), append(b.extras, extra{feature.BoxOf(piece.Points...), int32(i)})
				survey.Add(piece.Points, from, to, float64(d.Millimeters)/1000)
			}
		}
	}
	b.numberSegments(junctions.Cells)
	b.report.Junctions, b.report.Segments, b.report.DeadEnds = len(b.Points), len(b.Edges), len(junctions.DeadEnds)
	for _, junction := range survey.Gaps() {
		b.report.Gaps = append(b.report.Gaps, b.Points[junction])
	}
	return nil
}

// numberSegments gives the edges their ids, and puts them in that order.
func (b *builder) numberSegments(cells []uint64) {
	order := make([]uint64, len(b.Edges))
	for i := range order {
		order[i] = uint64(b.Edges[i].From)<<32 | uint64(i)
	}
	slices.Sort(order)
	edges, extras, free := make([]Edge, len(order)), make([]extra, len(order)), uint64(0)
	for i, from := range order {
		edges[i], extras[i] = b.Edges[uint32(from)], b.extras[uint32(from)]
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
	b.parts[snapIndex] = nearestbuild.Divide(w, items)
	b.writeJunctions(w)

	leaves := make([]pathacc.Leaf[stretch], 0, len(b.Edges)/bucketSize+1)
	var leaf bucket
	for i, e := range b.Edges {
		leaf.entries = append(leaf.entries, entry{stretch{e.ID, b.extras[i].box}, e.Link})
		if len(leaf.entries) == bucketSize || i == len(b.Edges)-1 {
			leaves = append(leaves, pathacc.Leaf[stretch]{Link: leaf.Save(nil, w), Property: leaf.stretch()})
			leaf.entries = leaf.entries[:0]
		}
	}
	b.parts[segmentIndex] = stretches.Build(w, leaves)
}

func (b *builder) writeJunctions(w *hashdag.Writer) {
	entries := make([]dictbuild.Entry, len(b.Points))
	var arcs []Arc
	var text []byte
	for id, p := range b.Points {
		arcs = arcs[:0]
		for _, half := range b.adjacency.Halves(int32(id)) {
			e := &b.Edges[half.Edge()]
			start, end := arcsOf(e.ID, &Segment{From: int(e.From), To: int(e.To), Millimeters: e.Millimeters, Tie: int(e.Tie), Forward: e.Forward, Backward: e.Backward})
			arcs = append(arcs, [2]Arc{start, end}[half%2])
		}
		if cap(text) < 1<<8 {
			text = make([]byte, 0, 1<<16)
		}
		key := appendKey(text, id)
		text = appendJunction(key, Junction{p, arcs})
		entries[id], text = dictbuild.Entry{Key: key, Value: text[len(key):]}, text[len(text):]
	}
	b.parts[junctionDict] = dictbuild.Build(w, entries)
}
