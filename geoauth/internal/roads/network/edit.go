package network

import (
	"bytes"
	"fmt"
	"maps"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/dict/dictbuild"
	"github.com/geoauth/gisd/geoauth/internal/geometric/nearest/nearestbuild"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/topology"
	"github.com/geoauth/gisd/pathacc/forest"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Edit writes the network that root becomes when some of its features are removed
// and others added, and returns its node. A replaced feature is in both lists.
// The junctions and segments are those that [Build] would give, and there is no
// hierarchy unless no road has changed. root stays readable.
//
// The features must be valid. w must start a new segment for each version, and r
// need not see it.
func Edit(r *hashdag.Reader, w *hashdag.Writer, root hashdag.Ref, removed, added []feature.Feature) (hashdag.Link, error) {
	gone, err := readRoads(removed)
	if err != nil {
		return hashdag.Link{}, err
	}
	come, err := readRoads(added)
	if err != nil {
		return hashdag.Link{}, err
	}
	e := newEditor(Open(r, root), w)
	most := e.junctions
	for _, road := range come {
		for _, line := range road.lines {
			most += len(line.Points)
		}
	}
	if most > maxJunctions {
		return hashdag.Link{}, errTooLarge
	}
	gone, come = e.relabelUnmoved(gone, come)
	e.removeRoads(gone)
	for _, road := range come {
		e.addRoad(road)
	}
	if len(e.changed) == 0 {
		return r.Link(root), nil
	}
	return e.save(), nil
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
	*Network
	w *hashdag.Writer

	table           kinds
	index           indexPath
	pieces          map[uint64]*piece // the segments read or made
	changed         map[int]*Junction // one without arcs is gone
	snapIn, snapOut []nearestbuild.Item

	spanning *forest.Forest[tally]
	cuts     *forest.Forest[struct{}] // the block-cut forest
	trees    *forest.Forest[holding]  // the SPQR forest
}

func newEditor(n *Network, w *hashdag.Writer) *editor {
	return &editor{
		Network: n, w: w, table: n.kinds(), index: n.index(), pieces: map[uint64]*piece{}, changed: map[int]*Junction{},
		spanning: forest.Open(n.r, tallies, n.parts[spanningForest]),
		cuts:     forest.Open(n.r, lengthOnly, n.parts[blockForest]),
		trees:    forest.Open(n.r, holdings, n.parts[spqrForest]),
	}
}

func (e *editor) check(err error) { check(e.r, err) }

func (e *editor) save() hashdag.Link {
	var puts []dictbuild.Entry
	var deletes [][]byte
	for _, id := range slices.Sorted(maps.Keys(e.changed)) {
		if j := e.changed[id]; len(j.Arcs) == 0 {
			deletes = append(deletes, appendKey(nil, id))
		} else {
			sortArcs(j.Arcs)
			puts = append(puts, dictbuild.Entry{Key: appendKey(nil, id), Value: appendJunction(nil, *j)})
		}
	}
	return e.write(e.w, [partCount]hashdag.Link{
		snapIndex:      nearestbuild.Update(e.r, e.w, e.parts[snapIndex], e.snapIn, e.snapOut),
		junctionDict:   dictbuild.Update(e.r, e.w, e.parts[junctionDict], puts, deletes),
		segmentIndex:   e.index.Save(e.r, e.w),
		kindTable:      e.table.write(e.w),
		spanningForest: e.spanning.Save(e.w),
		blockForest:    e.cuts.Save(e.w),
		spqrForest:     e.trees.Save(e.w),
	}, hashdag.Link{})
}

// arcs returns a junction's arcs, for reading only.
func (e *editor) arcs(junction int) []Arc {
	if j := e.changed[junction]; j != nil {
		return j.Arcs
	}
	return e.Junction(junction).Arcs
}

// change returns a junction that is to be saved.
func (e *editor) change(junction int) *Junction {
	if e.changed[junction] == nil {
		e.changed[junction] = new(e.Junction(junction))
	}
	return e.changed[junction]
}

// makeJunction is the paper's makeVertex.
func (e *editor) makeJunction(at feature.Point) int {
	id := e.junctions
	e.junctions++
	e.changed[id], e.snapIn = &Junction{Point: at}, append(e.snapIn, writeSnapItem(e.w, id, at))
	e.check(e.spanning.NewTree(forest.Vertex[tally]{ID: junctionID(id)}))
	e.check(e.cuts.NewTree(blockJunction(id, at)))
	e.check(e.trees.NewTree(spqrJunction(id)))
	return id
}

// destroyJunction is the paper's destroyVertex. Nothing may be joined to it.
func (e *editor) destroyJunction(id int) {
	e.snapOut = append(e.snapOut, writeSnapItem(e.w, id, e.changed[id].Point))
	e.check(e.spanning.DestroyTree(junctionID(id)))
	e.check(e.cuts.DestroyTree(junctionID(id)))
	e.check(e.trees.DestroyTree(junctionID(id)))
}

// relabelUnmoved deals with the roads that are replaced by one with the same
// lines, which changes no junction and no block, and returns the others.
func (e *editor) relabelUnmoved(gone, come []road) (stillGone, stillCome []road) {
	old := make(map[string]*road, len(gone))
	for i := range gone {
		old[gone[i].Key()] = &gone[i]
	}
	for _, now := range come {
		was := old[now.Key()]
		if was == nil || !bytes.Equal(was.Geometry, now.Geometry) {
			stillCome = append(stillCome, now)
			continue
		}
		if delete(old, now.Key()); !bytes.Equal(was.ID, now.ID) || !bytes.Equal(was.Properties, now.Properties) {
			e.relabel(*was, now)
		}
	}
	for _, was := range gone {
		if old[was.Key()] != nil {
			stillGone = append(stillGone, was)
		}
	}
	return stillGone, stillCome
}
