package hashdag

// pageNodes is the number of places in a page of a Copier's table.
const pageNodes = 256

// A Copier writes nodes again at other positions, each once however many parents it has. Labels do not change.
// Its table takes at most a quarter of the size of the segments that it copies from.
type Copier struct {
	// Stays reports whether the nodes of a segment are to be linked to, and not copied.
	Stays func(segment uint32) bool

	pages map[Ref]*[pageNodes]Ref // where each node went, by where it was
	stack []Link
}

// slotOf returns the page of the table that has a node, and its place there.
func slotOf(ref Ref) (page Ref, place uint32) {
	at := ref.offset() / leastNode
	return refAt(ref.Segment(), at/pageNodes), at % pageNodes
}

// moved returns the position of a node's copy, or zero if it has none.
func (c *Copier) moved(ref Ref) Ref {
	key, place := slotOf(ref)
	if page := c.pages[key]; page != nil {
		return page[place]
	}
	return 0
}

// Copy writes what is under a node and has no copy yet, children first and in their order. It returns the node's new position.
func (c *Copier) Copy(r *Reader, w *Writer, ref Ref) Ref {
	if c.Stays(ref.Segment()) {
		return ref
	}
	if to := c.moved(ref); to != 0 {
		return to
	}
	n := r.OpenAny(ref)
	base := len(c.stack)
	for i := range n.Len() {
		child := c.Copy(r, w, n.Child(i))
		c.stack = append(c.stack, Link{Ref: child})
	}
	to := w.put(r.label(ref), n.Kind, n.Payload, c.stack[base:])
	c.stack = c.stack[:base]
	if w.err != nil {
		r.Fail(w.err)
	}
	c.record(ref, to)
	return to
}

func (c *Copier) record(from, to Ref) {
	if c.pages == nil {
		c.pages = map[Ref]*[pageNodes]Ref{}
	}
	key, place := slotOf(from)
	if c.pages[key] == nil {
		c.pages[key] = new([pageNodes]Ref)
	}
	c.pages[key][place] = to
}

// Copy rewrites the nodes under root that lie in segment first or a later one,
// and returns the new root. Labels do not change. What root does not reach is
// left behind, so those segments can then be dropped.
func (w *Writer) Copy(from *Space, root Ref, first uint32) (link Link, err error) {
	c := Copier{Stays: func(segment uint32) bool { return segment < first }}
	err = from.Read(func(r *Reader) { link = Link{c.Copy(r, w, root), *r.label(root)} })
	return link, err
}
