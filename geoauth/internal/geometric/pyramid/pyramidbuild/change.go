package pyramidbuild

import (
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline/outlinebuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// mostBoxes bounds what one edit adds to the pyramid.
const mostBoxes = 256

// Note returns the pyramid with the record that the given version changes the features in boxes.
// It writes two nodes, and draws nothing.
func (p Pyramid) Note(w *hashdag.Writer, version uint64, boxes []feature.Box) hashdag.Link {
	payload := hashdag.AppendInt(nil, int(version))
	for _, box := range fewer(boxes) {
		payload = outline.AppendBox(payload, box)
	}
	var before []hashdag.Link
	if p.Shown == 0 {
		p.Shown = version - 1
	} else {
		before = append(before, p.r.Link(p.Change))
	}
	return writeHead(w, p.Pyramid, p.r.Link(p.FieldsRef), p.r.Link(p.Cell), w.Add(format.KindChange, payload, before...))
}

// fewer covers the boxes that are not empty with at most mostBoxes, by joining neighbours.
func fewer(boxes []feature.Box) (joined []feature.Box) {
	boxes = slices.DeleteFunc(slices.Clone(boxes), func(b feature.Box) bool { return b.W > b.E })
	if len(boxes) <= mostBoxes {
		return slices.Compact(boxes)
	}
	order := outlinebuild.HilbertOrder(len(boxes), func(i int) feature.Box { return boxes[i] })
	for group := range slices.Chunk(order, 1+len(boxes)/mostBoxes) {
		union := feature.BoxOf()
		for _, i := range group {
			union = union.Union(boxes[uint32(i)])
		}
		joined = append(joined, union)
	}
	return joined
}

// changes yields the label and the payload of each change, newest first.
func (p Pyramid) changes(yield func(hashdag.Label, hashdag.Fields) bool) {
	for ref := p.Change; ref != 0; {
		n := p.r.Open(ref, format.KindChange)
		if !yield(p.r.Link(ref).Label, n.Payload) || n.Len() == 0 {
			return
		}
		ref = n.Child(0)
	}
}

// A Redrawing brings a pyramid up to the version that it was made from. It is drawn while edits go on.
type Redrawing struct {
	plan         *Plan
	changed      []feature.Box
	cell, change hashdag.Label  // of the pyramid that it was made from
	body         []hashdag.Link // once it has been written
}

// Redrawing returns the work that the pyramid's changes call for. It must have some.
func (p Pyramid) Redrawing() *Redrawing {
	d := &Redrawing{plan: &Plan{Top: p.Top, flags: p.Flags}, changed: []feature.Box{}, cell: p.r.Link(p.Cell).Label, change: p.r.Link(p.Change).Label}
	for _, f := range p.changes {
		f.Uvarint() // the version
		for len(f) > 0 {
			box := outline.ReadBox(&f)
			d.changed = append(d.changed, box)
			// What lies along 180° is drawn on both sides of the map.
			if box.E == 180 {
				d.changed = append(d.changed, feature.Box{W: -180, S: box.S, E: -180, N: box.N})
			}
			if box.W == -180 {
				d.changed = append(d.changed, feature.Box{W: 180, S: box.S, E: 180, N: box.N})
			}
		}
	}
	return d
}

// Apply writes the drawn tiles into p, whose later changes stay noted. It reports false, and writes
// nothing, unless p is the pyramid that d was made from or has only had changes noted since.
func (d *Redrawing) Apply(w *hashdag.Writer, p Pyramid) (hashdag.Link, bool) {
	var later []hashdag.Fields
	found := false
	for label, payload := range p.changes {
		if label == d.change {
			found = true
			break
		}
		later = append(later, payload)
	}
	if !found || p.r.Link(p.Cell).Label != d.cell {
		return hashdag.Link{}, false
	}
	p.Shown = 0
	var change []hashdag.Link
	for _, payload := range slices.Backward(later) {
		change = []hashdag.Link{w.Add(format.KindChange, payload, change...)}
		if p.Shown == 0 {
			p.Shown = payload.Uvarint() - 1
		}
	}
	d.WriteTiles(w, p)
	return d.plan.writeTop(w, p.Shown, slices.Concat(d.body, change)), true
}

// WriteTiles does nearly all the writing of [Redrawing.Apply] ahead of it, unless that is done or p has other tiles
// by now. Neither those of p nor the new ones may move until then.
func (d *Redrawing) WriteTiles(w *hashdag.Writer, p Pyramid) {
	if d.body != nil || p.r.Link(p.Cell).Label != d.cell {
		return
	}
	body, err := d.plan.writeBody(w, p)
	if err != nil {
		p.r.Fail(err)
	}
	d.body = body
}

// Exceeds reports whether the drawn tiles may have more than some bytes.
func (d *Redrawing) Exceeds(bytes int) bool {
	var visit func(*cell) bool
	visit = func(c *cell) bool {
		if c == nil {
			return false
		}
		bytes -= len(c.Content)
		return bytes < 0 || c.stored != nil || slices.ContainsFunc(c.quarters[:], visit)
	}
	return visit(d.plan.world)
}
