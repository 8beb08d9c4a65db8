package shortest

import (
	"cmp"
	"slices"

	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Write stores the hierarchy of a graph with at least one vertex. edge gives the
// nodes that [Hierarchy.Unpack] yields.
func (p *Plan) Write(w *hashdag.Writer, edge func(number int) hashdag.Link) hashdag.Link {
	n := len(p.arcs)
	ids, byID := make([]int, n), make([]int32, 0, n)
	for i, v := range p.order {
		ids[v] = n - i
	}
	for v := range ids {
		if ids[v]--; ids[v] < 0 {
			ids[v], byID = len(byID), append(byID, int32(v))
		}
	}
	for _, v := range slices.Backward(p.order) {
		byID = append(byID, v)
	}

	out := planWriter{Plan: p, w: w, edge: edge, shortcutLinks: make([]hashdag.Link, len(p.shortcuts))}
	listed := max(p.Core(), p.hubs)
	vertices, entries := make([]hashdag.Link, n), make([]hashdag.Link, n)
	var payload []byte
	var children, ways []hashdag.Link
	for id, v := range byID {
		slices.SortFunc(p.arcs[v], func(a, b arc) int { return cmp.Or(ids[a.to]-ids[b.to], int(a.open)-int(b.open)) })
		payload, children, ways = hashdag.AppendInt(payload[:0], id), children[:0], ways[:0]
		last := 0
		for _, a := range p.arcs[v] {
			payload = hashdag.AppendInt(payload, 8*(ids[a.to]-last)+4*int(a.way&1)+int(a.open))
			payload = hashdag.AppendInt(hashdag.AppendInt(payload, int(a.Length)), int(a.Tie))
			if last, ways = ids[a.to], append(ways, out.link(a.way)); last >= listed {
				children = append(children, vertices[last])
			}
		}
		if len(ways) > 0 {
			children = slices.Insert(children, 0, writeTable(w, ways))
		}
		vertices[id] = w.Add(format.KindVertex, payload, children...)
		entries[v] = vertices[id]
	}
	var flags byte
	if p.hubs > 0 {
		flags = flagHubs
	} else if p.hasty {
		flags = flagHasty
	}
	payload = hashdag.AppendInt(hashdag.AppendInt([]byte{flags}, listed), n)
	return w.Add(format.KindHierarchy, payload, writeTable(w, entries), writeTable(w, vertices[:listed]))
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
	number := int(of / 2)
	if number < out.edges {
		return out.edge(number)
	}
	number -= out.edges
	if halves := out.shortcuts[number]; out.shortcutLinks[number].Ref == 0 {
		out.shortcutLinks[number] = out.w.Add(format.KindShortcut, []byte{byte(halves[0]&1 | halves[1]&1<<1)}, out.link(halves[0]), out.link(halves[1]))
	}
	return out.shortcutLinks[number]
}
