package networkbuild

import (
	"bytes"
	"fmt"
	"maps"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/dict/dictbuild"
	"github.com/geoauth/gisd/geoauth/internal/geometric/nearest/nearestbuild"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild/topology"
	"github.com/geoauth/gisd/pathacc/forest"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Edit writes the network that root becomes when some of its features are removed
// and others added, and returns its node and notices. A replaced feature is in both lists.
// The junctions and segments are those that [Build] would give, and there is no
// hierarchy unless no road has changed. root stays readable. The watchers are told
// of the junctions that have changed.
//
// The features must be valid. w must start a new segment for each version, and r
// need not see it.
func Edit(r *hashdag.Reader, w *hashdag.Writer, root hashdag.Ref, removed, added []feature.Feature, watchers ...Watcher) (hashdag.Link, []string, error) {
	oldRoads, err := readRoads(removed)
	if err != nil {
		return hashdag.Link{}, nil, err
	}
	newRoads, err := readRoads(added)
	if err != nil {
		return hashdag.Link{}, nil, err
	}
	e := newEditor(r, w, root)
	e.watched = len(watchers) > 0
	e.kinds, err = openKinds(e.Network)
	if err != nil {
		return hashdag.Link{}, nil, err
	}
	notices := e.kinds.reading.editNotices(newRoads)
	most := e.Next.Junction // if every new point were a junction
	for _, road := range newRoads {
		for _, line := range road.lines {
			most += len(line.Points)
		}
	}
	if most > maxJunctions {
		return hashdag.Link{}, nil, errTooLarge
	}
	oldRoads, newRoads = e.relabelUnmoved(oldRoads, newRoads)
	e.removeRoads(oldRoads)
	for _, road := range newRoads {
		e.addRoad(road)
	}
	if len(e.changed) == 0 {
		return r.Link(root), notices, nil
	}
	link := e.save()
	for _, watch := range watchers {
		e.tell(watch)
	}
	return link, notices, nil
}

// A road is a feature that has lines.
type road struct {
	feature.Feature
	lines []topology.Line
}

func readRoads(features []feature.Feature) (roads []road, err error) {
	for _, f := range features {
		lines, err := topology.Lines(f.Geometry)
		if err != nil {
			return nil, fmt.Errorf("feature %.80s: %w", f.ID, err)
		}
		if len(lines) > 0 {
			roads = append(roads, road{f, lines})
		}
	}
	return roads, nil
}

// An editor is a network with changes that are not yet saved. It cannot read
// what it has written, so it keeps the segments that it makes.
type editor struct {
	*network.Network
	r *hashdag.Reader
	w *hashdag.Writer

	watched         bool
	kinds           kinds
	index           network.Index
	segments        map[uint64]*segment       // those read or made
	changed         map[int]*network.Junction // one without arcs is gone
	snapIn, snapOut []nearestbuild.Item

	spanning    *forest.Forest[network.Totals]
	blockForest *forest.Forest[struct{}]
	spqrForest  *forest.Forest[network.Holding]
}

func newEditor(r *hashdag.Reader, w *hashdag.Writer, root hashdag.Ref) *editor {
	n := network.Open(r, root)
	return &editor{
		Network:     n,
		r:           r,
		w:           w,
		index:       n.Index(),
		segments:    map[uint64]*segment{},
		changed:     map[int]*network.Junction{},
		spanning:    n.OpenSpanning(),
		blockForest: n.OpenBlocks(),
		spqrForest:  n.OpenSPQR(),
	}
}

func (e *editor) check(err error) { network.Check(e.r, err) }

func (e *editor) save() hashdag.Link {
	var puts []dictbuild.Entry
	var deletes [][]byte
	for _, id := range slices.Sorted(maps.Keys(e.changed)) {
		if j := e.changed[id]; len(j.Arcs) == 0 {
			deletes = append(deletes, network.AppendKey(nil, id))
		} else {
			sortArcs(j.Arcs)
			puts = append(puts, dictbuild.Entry{Key: network.AppendKey(nil, id), Value: network.AppendJunction(nil, *j)})
		}
	}
	return writeNetwork(e.w, e.Next, [network.PartCount]hashdag.Link{
		network.SnapIndex:      nearestbuild.Update(e.r, e.w, e.Parts[network.SnapIndex], e.snapIn, e.snapOut),
		network.JunctionDict:   dictbuild.Update(e.r, e.w, e.Parts[network.JunctionDict], puts, deletes),
		network.SegmentIndex:   e.index.Save(e.r, e.w),
		network.KindTable:      e.kinds.write(e.w),
		network.SpanningForest: e.spanning.Save(e.w),
		network.BlockForest:    e.blockForest.Save(e.w),
		network.SPQRForest:     e.spqrForest.Save(e.w),
	}, hashdag.Link{})
}

// arcs returns a junction's arcs, for reading only.
func (e *editor) arcs(junction int) []network.Arc {
	if j := e.changed[junction]; j != nil {
		return j.Arcs
	}
	return e.Junction(junction).Arcs
}

// change returns a junction that is to be saved.
func (e *editor) change(junction int) *network.Junction {
	if e.changed[junction] == nil {
		e.changed[junction] = new(e.Junction(junction))
	}
	return e.changed[junction]
}

// makeJunction is the paper's makeVertex.
func (e *editor) makeJunction(at feature.Point) int {
	id := e.Next.Junction
	e.Next.Junction++
	e.changed[id] = &network.Junction{Point: at}
	e.snapIn = append(e.snapIn, writeSnapItem(e.w, id, at))
	e.check(e.spanning.NewTree(forest.Vertex[network.Totals]{ID: network.JunctionID(id)}))
	e.check(e.blockForest.NewTree(network.BlockJunction(id, at)))
	e.check(e.spqrForest.NewTree(network.SPQRJunction(id)))
	return id
}

// destroyJunction is the paper's destroyVertex. Nothing may be joined to it.
func (e *editor) destroyJunction(id int) {
	e.snapOut = append(e.snapOut, writeSnapItem(e.w, id, e.changed[id].Point))
	e.check(e.spanning.DestroyTree(network.JunctionID(id)))
	e.check(e.blockForest.DestroyTree(network.JunctionID(id)))
	e.check(e.spqrForest.DestroyTree(network.JunctionID(id)))
}

// relabelUnmoved deals with the roads that are replaced by one with the same
// lines, which changes no junction and no block, and returns the others.
func (e *editor) relabelUnmoved(oldRoads, newRoads []road) (removed, added []road) {
	old := make(map[string]*road, len(oldRoads))
	for i := range oldRoads {
		old[oldRoads[i].Key()] = &oldRoads[i]
	}
	for _, now := range newRoads {
		was := old[now.Key()]
		if was == nil || !bytes.Equal(was.Geometry, now.Geometry) {
			added = append(added, now)
			continue
		}
		delete(old, now.Key())
		if !bytes.Equal(was.ID, now.ID) || !bytes.Equal(was.Properties, now.Properties) {
			e.relabel(*was, now)
		}
	}
	for _, was := range oldRoads {
		if old[was.Key()] != nil {
			removed = append(removed, was)
		}
	}
	return removed, added
}
