package shortestbuild

import (
	"cmp"
	"slices"

	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/roads/shortest"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Write stores the hierarchy of a graph with at least one vertex. edge gives the
// nodes that [shortest.Hierarchy.Unpack] yields.
func (p *Plan) Write(w *hashdag.Writer, edge func(number int) hashdag.Link) hashdag.Link {
	ids, byID := p.rank()
	out := planWriter{Plan: p, w: w, edge: edge, shortcutLinks: make([]hashdag.Link, len(p.shortcuts))}
	listed := max(p.Core(), p.hubs)
	vertices := make([]hashdag.Link, len(ids)) // by id
	entries := make([]hashdag.Link, len(ids))  // by number in the graph
	var payload []byte
	var children, ways []hashdag.Link
	for id, v := range byID {
		slices.SortFunc(p.arcs[v], func(a, b arc) int {
			return cmp.Or(cmp.Compare(ids[a.to], ids[b.to]), cmp.Compare(a.open, b.open))
		})
		payload = hashdag.AppendInt(payload[:0], id)
		children, ways = children[:0], ways[:0]
		lastID := 0
		for _, a := range p.arcs[v] {
			farID := ids[a.to]
			payload = shortest.AppendArc(payload, farID-lastID, a.way.isBackward(), a.open, a.Weight)
			ways = append(ways, out.link(a.way))
			if farID >= listed {
				children = append(children, vertices[farID])
			}
			lastID = farID
		}
		if len(ways) > 0 {
			children = slices.Insert(children, 0, writeTable(w, ways))
		}
		vertices[id] = w.Add(format.KindVertex, payload, children...)
		entries[v] = vertices[id]
	}
	var flags byte
	if p.hubs > 0 {
		flags = shortest.FlagHubs
	}
	payload = hashdag.AppendInt([]byte{flags}, listed)
	payload = hashdag.AppendInt(payload, len(ids))
	if p.hasty {
		payload = append(payload, shortest.HastyMark)
	}
	return w.Add(format.KindHierarchy, payload, writeTable(w, entries), writeTable(w, vertices[:listed]))
}

// rank gives out ids from the top: first to the core, and then to the contracted
// vertices from the last. A vertex thus links only to those written before it.
func (p *Plan) rank() (ids []int, byID []int32) {
	contracted := make([]bool, len(p.arcs))
	for _, v := range p.order {
		contracted[v] = true
	}
	byID = make([]int32, 0, len(p.arcs))
	for v := range int32(len(p.arcs)) {
		if !contracted[v] {
			byID = append(byID, v)
		}
	}
	for _, v := range slices.Backward(p.order) {
		byID = append(byID, v)
	}
	ids = make([]int, len(p.arcs))
	for id, v := range byID {
		ids[v] = id
	}
	return ids, byID
}

func writeTable(w *hashdag.Writer, links []hashdag.Link) hashdag.Link {
	if len(links) == 1 {
		return links[0]
	}
	children := make([]hashdag.Link, 0, shortest.TableFanOut)
	for part := range slices.Chunk(links, shortest.TablePartSize(len(links))) {
		children = append(children, writeTable(w, part))
	}
	return w.Add(format.KindTable, nil, children...)
}

// A planWriter writes a shortcut when it is first linked to, so that those
// which a better one replaced take no room.
type planWriter struct {
	*Plan
	w             *hashdag.Writer
	edge          func(int) hashdag.Link
	shortcutLinks []hashdag.Link
}

func (out *planWriter) link(of way) hashdag.Link {
	if of.number() < out.edges {
		return out.edge(of.number())
	}
	i := of.number() - out.edges
	if out.shortcutLinks[i].Ref == 0 {
		first, second := out.shortcuts[i][0], out.shortcuts[i][1]
		var flags byte
		if first.isBackward() {
			flags |= shortest.FirstHalfReversed
		}
		if second.isBackward() {
			flags |= shortest.SecondHalfReversed
		}
		out.shortcutLinks[i] = out.w.Add(format.KindShortcut, []byte{flags}, out.link(first), out.link(second))
	}
	return out.shortcutLinks[i]
}
