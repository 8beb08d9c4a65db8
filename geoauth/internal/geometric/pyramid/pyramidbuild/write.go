package pyramidbuild

import (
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
func (p *Plan) Write(w *hashdag.Writer) hashdag.Link { return p.write(w, Pyramid{}) }

// write stores the plan over the cells of old, and under its changes.
func (p *Plan) write(w *hashdag.Writer, old Pyramid, change ...hashdag.Link) hashdag.Link {
	c := cellWriter{w: w, r: old.r, fills: map[string]hashdag.Link{}}
	world := c.write(p.world, old.Cell, p.Top)
	if world.Ref == 0 {
		world = w.Add(format.KindQuad, []byte{0})
	}
	head := pyramid.Pyramid{Top: p.Top, Shown: old.Shown, Flags: p.flags | pyramid.Snapped}
	children := []hashdag.Link{w.Add(format.KindFields, p.fields), world}
	children = append(children, change...)
	return writeHead(w, head, children...)
}

type cellWriter struct {
	w     *hashdag.Writer
	r     *hashdag.Reader
	fills map[string]hashdag.Link // by content: the inside of a polygon is stored once
}

// write returns the zero Link for a cell that is empty at every zoom.
func (cw cellWriter) write(c *cell, old hashdag.Ref, zoomsBelow int) hashdag.Link {
	switch {
	case c == nil && old != 0:
		return cw.r.Link(old)
	case c == nil, c.Uniform && len(c.Content) == 0:
		return hashdag.Link{}
	case c.Uniform:
		fill, ok := cw.fills[string(c.Content)]
		if !ok {
			fill = cw.w.Add(format.KindFill, nil, cw.w.Add(format.KindContent, c.Content))
			cw.fills[string(c.Content)] = fill
		}
		return fill
	}
	var mask byte
	children := make([]hashdag.Link, 0, 5)
	for i := 0; i < len(c.quarters) && zoomsBelow > 0; i++ {
		was := old // a fill is each of its own quarters
		if old != 0 {
			if n := cw.r.OpenAny(old); n.Kind == format.KindQuad {
				was = pyramid.Quarter(&n, i)
			}
		}
		if link := cw.write(c.quarters[i], was, zoomsBelow-1); link.Ref != 0 {
			mask |= 1 << i
			children = append(children, link)
		}
	}
	if len(c.Content) > 0 {
		mask |= pyramid.HasContent
		children = append(children, cw.w.Add(format.KindContent, c.Content))
	}
	if mask == 0 {
		return hashdag.Link{}
	}
	return cw.w.Add(format.KindQuad, []byte{mask}, children...)
}
