package convert

import (
	"github.com/paulmach/orb"

	"github.com/geoauth/gisd/geoauth/feature"
)

// Orb returns a feature's geometry as the orb type of the same name, or as an [orb.Collection].
//
// orb is planar, so heights and measures are left out: [Geom] keeps them. It has no empty Point either.
// That becomes an empty [orb.MultiPoint], and not the point 0,0.
func Orb(f feature.Feature) (orb.Geometry, error) {
	g, err := read(f)
	if err != nil {
		return nil, featureError(f, err)
	}
	if g == nil {
		return nil, nil
	}
	return g.orb(), nil
}

func (g *geometry) orb() orb.Geometry {
	switch g.Type {
	case "Point":
		if len(g.points) == 0 {
			return orb.MultiPoint{}
		}
		return orbPoint(g.points[0])
	case "MultiPoint":
		return orb.MultiPoint(each(g.points, orbPoint))
	case "LineString":
		return orbLine(g.points)
	case "MultiLineString":
		return orb.MultiLineString(each(g.lines, orbLine))
	case "Polygon":
		return orbPolygon(g.lines)
	case "MultiPolygon":
		return orb.MultiPolygon(each(g.polygons, orbPolygon))
	}
	return orb.Collection(each(g.Geometries, (*geometry).orb))
}

func orbPoint(p position) orb.Point { return orb.Point{p[0], p[1]} }

func orbLine(line []position) orb.LineString { return each(line, orbPoint) }

func orbRing(ring []position) orb.Ring { return each(ring, orbPoint) }

func orbPolygon(rings [][]position) orb.Polygon { return each(rings, orbRing) }

func each[From, To any](parts []From, convert func(From) To) []To {
	converted := make([]To, len(parts))
	for i, part := range parts {
		converted[i] = convert(part)
	}
	return converted
}
