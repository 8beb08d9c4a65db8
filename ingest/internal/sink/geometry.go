package sink

import "github.com/geoauth/gisd/geoauth/feature"

// A Type is one of GeoJSON's types of geometry.
type Type string

// The types of a [Geometry].
const (
	Point           Type = "Point"
	MultiPoint      Type = "MultiPoint"
	LineString      Type = "LineString"
	MultiLineString Type = "MultiLineString"
	Polygon         Type = "Polygon"
	MultiPolygon    Type = "MultiPolygon"
	Collection      Type = "GeometryCollection"
)

// A Geometry is a shape in the file's own coordinates, easting or longitude first. The sink neither
// changes nor keeps its slices, so a format can use them again.
type Geometry struct {
	Type    Type
	Points  []feature.Point // none in an empty geometry
	Heights []float64       // a finite one for each point, or none
	Parts   []Part          // the lines or rings, of which a LineString has one; each shell is followed by its holes
	Members []Geometry      // of a Collection
	Rewind  bool            // wind shells counterclockwise and holes clockwise, as RFC 7946 asks
}

func (g *Geometry) hasRings() bool { return g.Type == Polygon || g.Type == MultiPolygon }

// A Part is the line or ring Points[Start:End]. A ring that is open will be closed, with a notice.
type Part struct {
	Start, End int
	Hole       bool
}

// appendGeometry places g, and appends it as canonical JSON.
func (s *Sink) appendGeometry(dst []byte, g *Geometry) ([]byte, error) {
	if g == nil {
		return append(dst, "null"...), nil
	}
	if g.Type == Collection {
		return s.appendCollection(dst, g.Members)
	}
	if err := s.placer.place(g); err != nil {
		return nil, err
	}
	dst = s.placer.appendPlaced(dst)
	for notice := range s.placer.notices(s.placer.found) {
		s.Tally(notice)
	}
	return dst, nil
}

// appendPlaced appends the last geometry as canonical JSON.
func (p *placer) appendPlaced(dst []byte) []byte {
	g := &p.placed
	w := writer{text: dst, points: g.Points, heights: g.Heights, rewind: g.Rewind}
	w.write(`{"coordinates":`)
	w.coordinates(g.Type, g.Parts)
	w.write(`,"type":"`)
	w.write(string(g.Type))
	w.write(`"}`)
	if w.closedRing {
		p.found |= ringClosed
	}
	return w.text
}

func (s *Sink) appendCollection(dst []byte, members []Geometry) (_ []byte, err error) {
	dst = append(dst, `{"geometries":[`...)
	for i := range members {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst, err = s.appendGeometry(dst, &members[i])
		if err != nil {
			return nil, err
		}
	}
	return append(dst, `],"type":"GeometryCollection"}`...), nil
}

// A writer writes the coordinates of one geometry that has been placed.
type writer struct {
	text       []byte
	points     []feature.Point
	heights    []float64
	rewind     bool
	closedRing bool
}

func (w *writer) write(text string) { w.text = append(w.text, text...) }

func (w *writer) number(v float64) { w.text = feature.AppendNumber(w.text, v) }

// open starts an array, after a comma if it follows another.
func (w *writer) open() {
	if w.text[len(w.text)-1] == ']' {
		w.write(",")
	}
	w.write("[")
}

func (w *writer) close() { w.write("]") }

func (w *writer) coordinates(t Type, parts []Part) {
	switch {
	case len(w.points) == 0:
		w.write("[]")
	case t == Point:
		w.position(0)
	case t == MultiPoint:
		w.line(Part{End: len(w.points)})
	case t == LineString:
		w.line(parts[0])
	case t == MultiLineString:
		w.open()
		for _, part := range parts {
			w.line(part)
		}
		w.close()
	case t == Polygon:
		w.polygons(parts)
	default:
		w.open()
		w.polygons(parts)
		w.close()
	}
}

func (w *writer) position(i int) {
	w.open()
	w.number(w.points[i].X)
	w.write(",")
	w.number(w.points[i].Y)
	if len(w.heights) > 0 {
		w.write(",")
		w.number(w.heights[i])
	}
	w.close()
}

func (w *writer) line(line Part) {
	w.open()
	for i := line.Start; i < line.End; i++ {
		w.position(i)
	}
	w.close()
}

// polygons writes an array for each shell and the holes that follow it.
func (w *writer) polygons(rings []Part) {
	w.open()
	for i, ring := range rings {
		if i > 0 && !ring.Hole {
			w.close()
			w.open()
		}
		w.ring(ring)
	}
	w.close()
}

// ring writes a closed ring, from the vertex at which the file starts it.
func (w *writer) ring(ring Part) {
	if ring.Start == ring.End {
		w.line(ring)
		return
	}
	first, last := ring.Start, ring.End-1
	if w.points[first] != w.points[last] {
		w.closedRing = true
	} else if len(w.heights) == 0 || w.heights[first] == w.heights[last] {
		last-- // it repeats the first, which is written again below
	}
	w.open()
	w.position(first)
	if w.rewind && isBackward(w.points[ring.Start:ring.End], ring.Hole) {
		for i := last; i > first; i-- {
			w.position(i)
		}
	} else {
		for i := first + 1; i <= last; i++ {
			w.position(i)
		}
	}
	w.position(first)
	w.close()
}

func isBackward(ring []feature.Point, hole bool) bool {
	if hole {
		return Area(ring) > 0
	}
	return Area(ring) < 0
}

// Cross is positive if c is left of the line from a to b. The conversions forbid
// fused multiply-add, so every processor nests and winds rings alike.
func Cross(a, b, c feature.Point) float64 {
	return float64((b.X-a.X)*(c.Y-a.Y)) - float64((b.Y-a.Y)*(c.X-a.X))
}

// Area returns twice the area of a ring, positive if it runs counterclockwise.
func Area(ring []feature.Point) (sum float64) {
	for i := 2; i < len(ring); i++ {
		sum += Cross(ring[0], ring[i-1], ring[i])
	}
	return sum
}
