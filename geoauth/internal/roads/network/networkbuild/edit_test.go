package networkbuild

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/geometric/nearest"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/pathacc/forest"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// edit makes the next version, and returns the bytes that it took.
func (s *stored) edit(removed, added []feature.Feature) int {
	s.Helper()
	before, w := s.memory.Size(), hashdag.NewWriter(s.memory)
	s.read(func(r *hashdag.Reader, _ *network.Network) {
		var err error
		s.root, s.notices, err = Edit(r, w, s.root.Ref, removed, added)
		if err != nil {
			s.Fatal(err)
		}
	})
	if err := w.Close(); err != nil {
		s.Fatal(err)
	}
	return s.memory.Size() - before
}

// relocate moves every node, as a store does to reclaim space.
func (s *stored) relocate() {
	memory := new(hashdag.Memory)
	w := hashdag.NewWriter(memory)
	root, err := w.Copy(s.memory.Space(), s.root.Ref, 0)
	if err != nil || w.Close() != nil {
		s.Fatal(err)
	}
	s.memory, s.root = memory, root
}

// A portrait is a network without its ids, and without the choices that edits are
// free to make. Drawing one checks that the parts of the network agree.
type portrait struct {
	*network.Network
	r      *hashdag.Reader
	t      testing.TB
	points map[int]feature.Point
	ids    []int
	lines  []string
}

func (s *stored) portrait() (lines []string) {
	s.read(func(r *hashdag.Reader, n *network.Network) {
		p := &portrait{Network: n, r: r, t: s.TB, points: map[int]feature.Point{}}
		p.drawSegments()
		p.drawSpanning()
		p.drawBlocks()
		p.drawTrees()
		lines = p.lines
	})
	slices.Sort(lines)
	return lines
}

func (p *portrait) add(parts ...any) { p.lines = append(p.lines, fmt.Sprint(parts...)) }

func (p *portrait) require(ok bool, what ...any) {
	if !ok {
		p.t.Fatal(what...)
	}
}

func (p *portrait) names(junctions ...int) (names []string) {
	for _, j := range junctions {
		names = append(names, fmt.Sprint(p.points[j]))
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (p *portrait) drawSegments() {
	g, arcs := ReadGraph(p.r, p.Network), map[int][]network.Arc{}
	for _, e := range g.Edges {
		s := network.OpenSegment(p.r, p.Segment(e.ID))
		points, near := s.Points(p.r), false
		p.Near(feature.BoxOf(points[1]), func(id uint64, _ hashdag.Ref) bool { near = near || id == e.ID; return true })
		p.require(near && points[0] == g.Points[s.From] && points[len(points)-1] == g.Points[s.To], "misplaced: ", points)
		start, end := arcsOf(new(edgeOf(e.ID, e.Link, &s)))
		arcs[s.From] = append(arcs[s.From], start)
		arcs[s.To] = append(arcs[s.To], end)
		if string(s.Take(p.r, nil, false, false)) == string(s.Take(p.r, nil, true, false)) {
			s.Forward, s.Backward = s.Forward || s.Backward, s.Forward && s.Backward
			s.FromIsEnd, s.ToIsEnd = s.FromIsEnd || s.ToIsEnd, s.FromIsEnd && s.ToIsEnd
		}
		p.add(string(s.Take(p.r, nil, false, false)), s.Millimeters, s.Forward, s.Backward, s.FromIsEnd, s.ToIsEnd)
	}
	scanJunctions(p.r, p.Network, 0, func(id int, j network.Junction) bool {
		snap, _ := p.Snap(j.Point)
		p.require(slices.Equal(j.Arcs, arcs[id]) && snap.Junction == id, "junction ", id, j, arcs[id], snap)
		p.points[id], p.ids = j.Point, append(p.ids, id)
		p.add("junction ", j.Point)
		return true
	})
	nearest.Search(p.r, p.Parts[:1], feature.Point{}, func(h nearest.Hit) bool { p.add("snaps to ", h.Point); return true })
}

// others returns the vertices of a forest that are not junctions.
func others[P any](p *portrait, f *forest.Forest[P]) []forest.Vertex[P] {
	found, roots := map[uint64]forest.Vertex[P]{}, map[uint64]bool{}
	for _, j := range p.ids {
		root, _, err := f.Root(network.JunctionID(j))
		network.Check(p.r, err)
		if !roots[root.ID] {
			roots[root.ID], found[root.ID] = true, root
			network.Check(p.r, f.Descendants(root.ID, func(v forest.Vertex[P], _ uint64) bool { found[v.ID] = v; return true }))
		}
	}
	maps.DeleteFunc(found, func(id uint64, _ forest.Vertex[P]) bool { return id%2 == 0 })
	p.require(f.Len() == len(found)+len(p.ids), "a forest has stray vertices")
	p.add("trees: ", f.Trees())
	return slices.Collect(maps.Values(found))
}

func junctionsBeside[P any](p *portrait, f *forest.Forest[P], id uint64) (junctions []int) {
	for _, v := range neighbours(p.r, f, id, math.MaxInt) {
		junctions = append(junctions, int(v.ID/2))
	}
	return junctions
}

func (p *portrait) drawSpanning() {
	f := forest.Open(p.r, network.SpanningScheme, p.Parts[network.SpanningForest])
	table, err := openKinds(p.Network)
	network.Check(p.r, err)
	for _, v := range others(p, f) {
		ref := p.Segment(v.ID / 2)
		s := network.OpenSegment(p.r, ref)
		_, properties := s.Road(p.r)
		want := table.vertex(edgeOf(v.ID/2, p.r.Link(ref), &s), properties)
		p.require(fmt.Sprint(v) == fmt.Sprint(want) && slices.Equal(p.names(junctionsBeside(p, f, v.ID)...), p.names(s.From, s.To)), "spanning: ", v, want)
	}
}

func (p *portrait) drawBlocks() {
	f := forest.Open(p.r, network.BlockScheme, p.Parts[network.BlockForest])
	for _, v := range others(p, f) {
		p.add("block ", p.names(junctionsBeside(p, f, v.ID)...), network.IsBridge(v))
	}
}

func (p *portrait) drawTrees() {
	f := forest.Open(p.r, network.SPQRScheme, p.Parts[network.SPQRForest])
	held := func(v network.SPQRVertex) (junctions []int) {
		for _, j := range v.Property.Junctions() {
			junctions = append(junctions, int(j))
		}
		return junctions
	}
	for _, v := range others(p, f) {
		var members []int
		var pairs, sides []string
		for _, next := range neighbours(p.r, f, v.ID, math.MaxInt) {
			members = append(members, held(next)...)
			if next.ID%2 == 1 {
				pairs = append(pairs, fmt.Sprint(p.names(held(next)...)))
			}
		}
		if !v.Property.HoldsAll() {
			p.add("pair ", p.names(held(v)...), network.PairOf(v), p.names(members...), len(pairs))
			continue
		}
		cycle := cycleOf(v)
		for i, j := range cycle {
			sides = append(sides, fmt.Sprint(p.names(int(j), int(cycle[(i+1)%len(cycle)]))))
		}
		p.add("component ", v.Property.Rigid, p.names(members...), slices.Sorted(slices.Values(pairs)), slices.Sorted(slices.Values(sides)))
	}
	for _, j := range p.ids {
		p.add(p.points[j], " has blocks: ", len(neighbours(p.r, f, network.JunctionID(j), math.MaxInt)))
	}
}

// randomRoad passes few places, some too close together to be in different cells.
func randomRoad(random *rand.Rand, id, places int) feature.Feature {
	var lines []string
	for range 1 + random.IntN(10)/9 {
		var positions []string
		for range 2 + random.IntN(5)*random.IntN(2) {
			at := random.IntN(places)
			positions = append(positions, fmt.Sprintf("[%d,%s%s]", at/4, []string{"0", "1e-7", "2e-7", "3"}[at%4], []string{"", ",1", ",2"}[random.IntN(3)]))
		}
		lines = append(lines, "["+strings.Join(positions, ",")+"]")
	}
	return feature.Feature{
		ID:         fmt.Append(nil, id),
		Properties: fmt.Appendf(nil, `{"highway":%d,"oneway":%d}`, random.IntN(60), random.IntN(3)-1),
		Geometry:   fmt.Appendf(nil, `{"coordinates":[%s],"type":"MultiLineString"}`, strings.Join(lines, ",")),
	}
}

func TestEveryEditGivesWhatAFreshBuildDoes(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 1))
		places := []int{3, 6, 10, 16, 24, 40}[seed%6]
		slots := 3 + random.IntN(places)
		roads := map[int]feature.Feature{}
		for id := range random.IntN(2) * random.IntN(slots) {
			roads[id] = randomRoad(random, id, places)
		}
		all := func() (features []feature.Feature) {
			for _, id := range slices.Sorted(maps.Keys(roads)) {
				features = append(features, roads[id])
			}
			return features
		}
		s := build(t, all(), Options{})
		for step := range 30 {
			var removed, added []feature.Feature
			for _, id := range random.Perm(slots)[:1+random.IntN(3)*random.IntN(2)] {
				old, exists := roads[id]
				next := randomRoad(random, id, places)
				if exists {
					removed = append(removed, old)
				}
				switch choice := random.IntN(4); {
				case exists && choice < 2:
					delete(roads, id)
					continue
				case exists && choice == 2:
					next.Geometry = old.Geometry
				}
				roads[id], added = next, append(added, next)
			}
			s.edit(removed, added)
			if step%8 == 7 {
				s.relocate()
			}
			if extra, lacking := differ(s.portrait(), build(t, all(), Options{}).portrait(), strings.Compare, func(_, _ string) {}); len(extra)+len(lacking) > 0 {
				t.Fatalf("seed %d, step %d: removed %s, added %s:\nhas %q\nlacks %q", seed, step, removed, added, extra, lacking)
			}
		}
	}
}

func TestOnlyAChangedRoadDropsTheHierarchy(t *testing.T) {
	s := build(t, village, Options{Hierarchy: func(w *hashdag.Writer, _ *Graph) hashdag.Link { return w.Add(200, nil) }})
	before := s.root
	if written := s.edit([]feature.Feature{village[0], village[8]}, village[:1]); written != 0 || s.root != before {
		t.Errorf("an edit that changes no road wrote %d bytes", written)
	}
	s.edit(village[:1], nil)
	s.read(func(_ *hashdag.Reader, n *network.Network) {
		if n.Hierarchy != 0 {
			t.Error("the hierarchy outlived a road")
		}
	})
}

func TestEditsOfALargeBlockWriteLittle(t *testing.T) {
	const side = 70
	var grid []feature.Feature
	for i := range side * side {
		x, y := i%side, i/side
		grid = append(grid, newRoad(i, "null", fmt.Sprintf("[%d,%d],[%d.5,%d],[%d,%d],[%d,%d]", x, y, x, y, x+1, y, x+1, y+1)))
	}
	s := build(t, grid, Options{})
	closed, chord := grid[side*side/2+side/2:][:1], []feature.Feature{newRoad(-1, "null", "[9.5,9],[9.5,10]")}
	for i, written := range []int{s.edit(closed, nil), s.edit(nil, closed), s.edit(nil, chord), s.edit(chord, nil)} {
		if written > 48<<10 {
			t.Errorf("edit %d wrote %d bytes", i, written)
		}
	}
	if !slices.Equal(s.portrait(), build(t, grid, Options{}).portrait()) {
		t.Error("the network is not what it was")
	}
}
