package profilebuild

import (
	"context"

	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/dict/dictbuild"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild"
	"github.com/geoauth/gisd/geoauth/internal/roads/profile"
	"github.com/geoauth/gisd/geoauth/internal/roads/shortest"
	"github.com/geoauth/gisd/geoauth/internal/roads/shortest/shortestbuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A hierarchy is that of one profile, yet to be written.
type hierarchy struct {
	plan     *shortestbuild.Plan
	segments []uint64 // of each edge
	splits   []dictbuild.Entry
}

// contract makes the hierarchy of a graph with a vertex for each state of each junction. A segment
// has an edge from each state that allows it, so the graph's paths are the drives that obey every restriction.
func contract(ctx context.Context, junctions []profile.Junction, effort shortestbuild.Effort) (*hierarchy, error) {
	var h hierarchy
	vertices := len(junctions)
	first := map[int]int{} // the vertex of state 1, for the junctions that have restrictions
	for number, j := range junctions {
		if states := j.States(); len(states) > 1 {
			first[number] = vertices
			h.splits = append(h.splits, dictbuild.Entry{Key: network.AppendKey(nil, number), Value: hashdag.AppendInt(nil, vertices)})
			vertices += int(states[len(states)-1])
		}
	}
	vertex := func(junction int, state profile.State) int32 {
		if state == profile.Free {
			return int32(junction)
		}
		return int32(first[junction] + int(state) - 1)
	}

	var edges []shortestbuild.Edge
	for from, here := range junctions {
		for i, a := range here {
			if a.Reversed { // each segment is taken once, from its From
				continue
			}
			there := junctions[a.Other]
			back := there.Find(a.Segment, true)
			add := func(atFrom, atTo profile.State, open shortest.Directions) {
				if open != 0 {
					edges = append(edges, shortestbuild.Edge{From: vertex(from, atFrom), To: vertex(a.Other, atTo), Open: open, Weight: a.Weight()})
					h.segments = append(h.segments, a.Segment)
				}
			}
			if first[from] == 0 && first[a.Other] == 0 {
				add(profile.Free, profile.Free, a.Open)
				continue
			}
			for _, state := range here.Before(i) {
				add(state, there.After(back), a.Open&shortest.Forward)
			}
			for _, state := range there.Before(back) {
				add(here.After(i), state, a.Open&shortest.Backward)
			}
		}
	}
	var err error
	h.plan, err = shortestbuild.Contract(ctx, vertices, edges, effort)
	return &h, err
}

// write returns the last two children of a profile's node, given the nodes of the segments.
func (h *hierarchy) write(w *hashdag.Writer, segments map[uint64]hashdag.Link) []hashdag.Link {
	root := h.plan.Write(w, func(edge int) hashdag.Link { return segments[h.segments[edge]] })
	return []hashdag.Link{root, dictbuild.Build(w, h.splits)}
}

// isDue reports whether an edit has dropped a profile's hierarchy, or publishing had no time to finish it.
func isDue(r *hashdag.Reader, p *profile.Profile) bool {
	if p.Hierarchy != 0 {
		return shortest.Open(r, p.Hierarchy).Hasty()
	}
	return !p.ClosesAll()
}

// A Pending is the hierarchies that a list of profiles wants, computed but not yet stored. It
// holds no positions in a store, so the store may be compacted in the meantime.
type Pending struct {
	list        hashdag.Label
	hierarchies map[int]*hierarchy // by the index of the profile
}

// Prepare computes the hierarchies that are due in a list of profiles, or returns nil if none is.
// It writes nothing, and returns soon after ctx ends.
func Prepare(ctx context.Context, space *hashdag.Space, list, roads hashdag.Link) (*Pending, error) {
	var count int
	if err := space.ReadChecked(roads, func(r *hashdag.Reader, root hashdag.Ref) { count = network.Open(r, root).Next.Junction }); err != nil {
		return nil, err
	}
	graphs := map[int][]profile.Junction{}
	err := space.ReadChecked(list, func(r *hashdag.Reader, root hashdag.Ref) {
		_, nodes := profile.List(r, root)
		for i, node := range nodes {
			if p := profile.Open(r, node); isDue(r, p) {
				graphs[i] = readJunctions(r, p, count)
			}
		}
	})
	if err != nil || len(graphs) == 0 {
		return nil, err
	}
	pending := &Pending{list.Label, map[int]*hierarchy{}}
	for i, junctions := range graphs {
		pending.hierarchies[i], err = contract(ctx, junctions, shortestbuild.Thorough)
		if err != nil {
			return nil, err
		}
	}
	return pending, nil
}

func readJunctions(r *hashdag.Reader, p *profile.Profile, count int) []profile.Junction {
	junctions := make([]profile.Junction, count)
	dict.Scan(r, p.Junctions, nil, func(key, value []byte, _ hashdag.Ref) bool {
		junctions[network.ReadKey(key)] = profile.ReadJunction(value)
		return true
	})
	return junctions
}

// Attach writes the hierarchies over the segments of a network, and returns the list with them. If
// that is not the list that was prepared for, it writes nothing and returns the zero Link.
func (p *Pending) Attach(r *hashdag.Reader, w *hashdag.Writer, list, roads hashdag.Ref) hashdag.Link {
	if list == 0 || r.Link(list).Label != p.list {
		return hashdag.Link{}
	}
	segments := map[uint64]hashdag.Link{}
	for _, e := range networkbuild.ReadGraph(r, network.Open(r, roads)).Edges {
		segments[e.ID] = e.Link
	}
	names, refs := profile.List(r, list)
	nodes := make([]hashdag.Link, len(refs))
	for i, ref := range refs {
		nodes[i] = r.Link(ref)
		if h := p.hierarchies[i]; h != nil {
			stored := profile.Open(r, ref)
			children := []hashdag.Link{r.Link(stored.Rules), r.Link(stored.Junctions)}
			nodes[i] = w.Add(format.KindProfile, nil, append(children, h.write(w, segments)...)...)
		}
	}
	return writeList(w, names, nodes)
}
