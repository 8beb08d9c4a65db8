package pack

import (
	"slices"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

const (
	// slots is how many of a node's children are told apart. Later ones share the last slot.
	slots = 4
	// A child this near its parent is named by that distance, which repeats throughout a tree.
	nearBack = 8
)

// A link is a uvarint: a value times linkForms, plus one of these.
const (
	linkBack    = iota // the node that many before this one in the part; for 0, the child that the model predicts
	linkInside         // a node of the part, by the difference of its number from the slot's last such
	linkOutside        // a node outside the part that has been linked to before, likewise
	linkNew            // any other, by the difference of its offset if the value is even, and else of its segment's id
	linkForms
)

// A slot remembers the last links of one kind of node at one place among its children.
type slot struct {
	inside, outside int
	fresh           hashdag.Ref
}

// A linker is what the writer and the reader of a pack both know of the nodes so far, from which they predict links.
type linker struct {
	id      uint32
	offsets []uint32      // of the part's nodes so far
	outside []hashdag.Ref // the nodes outside the part that they link to, in the order of their first use
	slots   [256][slots]slot
	moved   map[hashdag.Ref]hashdag.Ref // from a node of the base to what last stood in its place

	lastModel  hashdag.Ref         // where the last model ends
	lastOfKind [256]hashdag.Ref    // the same, for each kind
	outsideAt  map[hashdag.Ref]int // the inverse of outside, which only a writer keeps
}

func newLinker(id uint32) *linker {
	return &linker{id: id, moved: map[hashdag.Ref]hashdag.Ref{}, outsideAt: map[hashdag.Ref]int{}}
}

// predict returns what has taken the place of a model's child i, or zero if it has no such child.
func (l *linker) predict(model *node, i int) hashdag.Ref {
	if i >= model.children() {
		return 0
	}
	child := model.child(i)
	if to, ok := l.moved[child]; ok {
		return to
	}
	return child
}

// add records a finished node. Its model is the zero node if it has none.
func (l *linker) add(ref hashdag.Ref, model *node, children []hashdag.Ref) {
	l.offsets = append(l.offsets, uint32(ref))
	if model.ref == 0 {
		return
	}
	l.moved[model.ref] = ref
	for i, child := range children[:min(len(children), model.children())] {
		if old := model.child(i); old != child {
			l.moved[old] = child
		}
	}
}

// putLink writes child i of a node.
func (l *linker) putLink(c *columns, kind byte, model *node, i int, child hashdag.Ref) {
	out := &c.links[min(i, slots-1)]
	last := &l.slots[kind][min(i, slots-1)]
	put := func(form, value uint64) { out.putUvarint(value*linkForms + form) }
	if child != 0 && child == l.predict(model, i) {
		put(linkBack, 0)
		return
	}
	if number, ok := l.numberOf(child); ok {
		back := uint64(len(l.offsets) - number)
		step := zigzag(int64(number - last.inside))
		if back <= nearBack || back <= step {
			put(linkBack, back)
		} else {
			put(linkInside, step)
			last.inside = number
		}
		return
	}
	if number, ok := l.outsideAt[child]; ok {
		put(linkOutside, zigzag(int64(number-last.outside)))
		last.outside = number
		return
	}
	if child.Segment() == last.fresh.Segment() {
		put(linkNew, 2*zigzag(int64(child-last.fresh)))
	} else {
		put(linkNew, 2*zigzag(int64(child.Segment())-int64(last.fresh.Segment()))+1)
		out.putUvarint(uint64(uint32(child)))
	}
	l.outsideAt[child] = len(l.outside)
	l.outside = append(l.outside, child)
	last.fresh = child
}

func (l *linker) numberOf(ref hashdag.Ref) (int, bool) {
	if ref.Segment() != l.id {
		return 0, false
	}
	return slices.BinarySearch(l.offsets, uint32(ref))
}

// takeLink reads what putLink wrote. It returns zero for a link to nowhere.
func (l *linker) takeLink(c *columns, kind byte, model *node, i int) hashdag.Ref {
	in := &c.links[min(i, slots-1)]
	last := &l.slots[kind][min(i, slots-1)]
	code := in.uvarint()
	value := code / linkForms
	if in.failed {
		return 0
	}
	switch code % linkForms {
	case linkBack:
		if value == 0 {
			return l.predict(model, i)
		}
		return l.numbered(int64(len(l.offsets)) - int64(value))
	case linkInside:
		last.inside += int(unzigzag(value))
		return l.numbered(int64(last.inside))
	case linkOutside:
		last.outside += int(unzigzag(value))
		if uint(last.outside) >= uint(len(l.outside)) {
			return 0
		}
		return l.outside[last.outside]
	}
	if step := unzigzag(value / 2); value%2 == 0 {
		last.fresh += hashdag.Ref(step)
	} else {
		last.fresh = refAt(last.fresh.Segment()+uint32(step), uint32(in.uvarint()))
	}
	l.outside = append(l.outside, last.fresh)
	return last.fresh
}

func (l *linker) numbered(number int64) hashdag.Ref {
	if number < 0 || number >= int64(len(l.offsets)) {
		return 0
	}
	return refAt(l.id, l.offsets[number])
}

// putModel writes where a node's model is: 0 if it follows the last model, and else 1 plus its difference
// from the end of the last model of its kind.
func (l *linker) putModel(c *columns, model *node) {
	if model.ref == l.lastModel {
		c.models.putUvarint(0)
	} else {
		c.models.putUvarint(1 + zigzag(int64(model.ref-l.lastOfKind[model.kind()])))
	}
	l.lastModel = model.end()
	l.lastOfKind[model.kind()] = model.end()
}

// takeModel reads what putModel wrote, and opens that node.
func (l *linker) takeModel(c *columns, kind byte, base Segments) (node, bool) {
	ref := l.lastModel
	if code := c.models.uvarint(); code > 0 {
		ref = l.lastOfKind[kind] + hashdag.Ref(unzigzag(code-1))
	}
	model, ok := base.open(ref)
	l.lastModel = model.end()
	l.lastOfKind[kind] = model.end()
	return model, ok
}
