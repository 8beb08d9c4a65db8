package exact

import "github.com/geoauth/gisd/geoauth/feature"

// Span returns the bounding box of two points.
func Span(a, b point) feature.Box {
	return feature.Box{W: min(a.X, b.X), S: min(a.Y, b.Y), E: max(a.X, b.X), N: max(a.Y, b.Y)}
}

// LineMeetsSegment reports whether the line through a and b, which must
// differ, has a point of the closed segment pq.
func LineMeetsSegment(a, b, p, q point) bool { return Orient(a, b, p)*Orient(a, b, q) <= 0 }

// SegmentsMeet reports whether two closed segments share a point. Either may
// have no length.
func SegmentsMeet(a, b, p, q point) bool {
	return Span(a, b).Meets(Span(p, q)) && LineMeetsSegment(a, b, p, q) && LineMeetsSegment(p, q, a, b)
}

// LineMeetsBox reports whether the line through a and b has a point of the
// closed box. It is true if a equals b.
func LineMeetsBox(a, b point, box feature.Box) bool {
	if (b.X > a.X) == (b.Y > a.Y) {
		return LineMeetsSegment(a, b, point{X: box.W, Y: box.N}, point{X: box.E, Y: box.S})
	}
	return LineMeetsSegment(a, b, point{X: box.W, Y: box.S}, point{X: box.E, Y: box.N})
}

// SegmentMeetsBox reports whether the closed segment ab has a point of the
// closed box.
func SegmentMeetsBox(a, b point, box feature.Box) bool {
	return Span(a, b).Meets(box) && LineMeetsBox(a, b, box)
}
