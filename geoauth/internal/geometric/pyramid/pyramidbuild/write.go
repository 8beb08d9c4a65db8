package pyramidbuild

import (
	"bytes"
	"crypto/sha256"

	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/geometric/pyramid"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Pyramid is a pyramid that has been opened to be changed. It lasts as long as its Reader.
type Pyramid struct {
	pyramid.Pyramid
	r *hashdag.Reader
}

// Open opens a pyramid node.
func Open(r *hashdag.Reader, ref hashdag.Ref) Pyramid { return Pyramid{pyramid.Open(r, ref), r} }

// writeHead writes a pyramid node with the payload of p.
func writeHead(w *hashdag.Writer, p pyramid.Pyramid, children ...hashdag.Link) hashdag.Link {
	payload := hashdag.AppendInt(nil, p.Top)
	payload = hashdag.AppendInt(payload, int(p.Shown))
	payload = append(payload, byte(p.Flags))
	return w.Add(format.KindPyramid, payload, children...)
}

// Write stores a plan that [Draw] made.
func (p *Plan) Write(w *hashdag.Writer) (hashdag.Link, error) {
	body, err := p.writeBody(w, Pyramid{})
	if err != nil {
		return hashdag.Link{}, err
	}
	return p.writeTop(w, 0, body), nil
}

// writeBody stores the plan over the cells of old, and returns its fields and its world.
func (p *Plan) writeBody(w *hashdag.Writer, old Pyramid) ([]hashdag.Link, error) {
	cw := &cellWriter{w: w, r: old.r, plan: p, fills: map[[sha256.Size]byte]hashdag.Link{}}
	world := cw.write(p.world, old.Cell, p.Top)
	if cw.err != nil {
		return nil, cw.err
	}
	if world.Ref == 0 {
		world = cw.add(old.Cell, format.KindQuad, []byte{0})
	}
	return []hashdag.Link{cw.add(old.FieldsRef, format.KindFields, p.fields), world}, nil
}

// writeTop stores the pyramid node over a body, and any changes after it.
func (p *Plan) writeTop(w *hashdag.Writer, shown uint64, children []hashdag.Link) hashdag.Link {
	return writeHead(w, pyramid.Pyramid{Top: p.Top, Shown: shown, Flags: p.flags | pyramid.Snapped}, children...)
}

// mostFills bounds the fills that a cellWriter remembers. Those of one polygon come close together.
const mostFills = 1 << 16

type cellWriter struct {
	w     *hashdag.Writer
	r     *hashdag.Reader
	plan  *Plan
	fills map[[sha256.Size]byte]hashdag.Link // by the hash of the content: the inside of a polygon is stored once
	err   error
}

// add writes a node, unless old is the same. Mirrors fetch all that is written.
func (cw *cellWriter) add(old hashdag.Ref, kind hashdag.Kind, payload []byte, children ...hashdag.Link) hashdag.Link {
	if old == 0 {
		return cw.w.Add(kind, payload, children...)
	}
	n := cw.r.OpenAny(old)
	same := n.Kind == kind && n.Len() == len(children) && bytes.Equal(n.Payload, payload)
	for i := 0; same && i < len(children); i++ {
		same = cw.r.Link(n.Child(i)).Label == children[i].Label
	}
	if same {
		return cw.r.Link(old)
	}
	return cw.w.Add(kind, payload, children...)
}

// open returns the content and the quarters of an old cell. Each is zero if there is none.
func (cw *cellWriter) open(old hashdag.Ref) (content hashdag.Ref, quarters [4]hashdag.Ref) {
	if old == 0 {
		return 0, quarters
	}
	n := cw.r.OpenAny(old)
	if n.Kind == format.KindFill { // it is each of its own quarters
		return n.Child(0), [4]hashdag.Ref{old, old, old, old}
	}
	for i := range quarters {
		quarters[i] = pyramid.Quarter(&n, i)
	}
	if n.Payload[0]&pyramid.HasContent != 0 {
		content = n.Child(n.Len() - 1)
	}
	return content, quarters
}

// write returns the zero Link for a cell that is empty at every zoom.
func (cw *cellWriter) write(c *cell, old hashdag.Ref, zoomsBelow int) hashdag.Link {
	if c != nil && c.stored != nil && cw.err == nil {
		c, cw.err = cw.plan.file.fetch(c)
	}
	switch {
	case c == nil && old != 0:
		return cw.r.Link(old)
	case c == nil, cw.err != nil, c.Uniform && len(c.Content) == 0:
		return hashdag.Link{}
	}
	if old != 0 {
		cw.plan.budget.TrimPages()
	}
	oldContent, oldQuarters := cw.open(old)
	if c.Uniform {
		return cw.fill(c.Content, old, oldContent)
	}
	var mask byte
	children := make([]hashdag.Link, 0, 5)
	for i := 0; i < len(c.quarters) && zoomsBelow > 0; i++ {
		if link := cw.write(c.quarters[i], oldQuarters[i], zoomsBelow-1); link.Ref != 0 {
			mask |= 1 << i
			children = append(children, link)
		}
	}
	if len(c.Content) > 0 {
		mask |= pyramid.HasContent
		children = append(children, cw.add(oldContent, format.KindContent, c.Content))
	}
	if mask == 0 {
		return hashdag.Link{}
	}
	return cw.add(old, format.KindQuad, []byte{mask}, children...)
}

func (cw *cellWriter) fill(content []byte, old, oldContent hashdag.Ref) hashdag.Link {
	key := sha256.Sum256(content)
	fill, ok := cw.fills[key]
	if !ok {
		if len(cw.fills) == mostFills {
			clear(cw.fills)
		}
		fill = cw.add(old, format.KindFill, nil, cw.add(oldContent, format.KindContent, content))
		cw.fills[key] = fill
	}
	return fill
}
