package cql

import (
	"math"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/geometric/figure"
)

// spatialTest reads S_INTERSECTS or S_DISJOINT, whose arguments may come in either order.
func (p *parser) spatialTest() *Filter {
	f := &Filter{Op: Intersects, spatial: true}
	if p.next().name == "S_DISJOINT" {
		f.Op = Disjoint
	}
	p.expect("(")
	if t := p.peek(); t.class != end && p.tokens[1].name == "," {
		p.geometryName()
		p.expect(",")
		f.Region = p.region()
	} else {
		f.Region = p.region()
		p.expect(",")
		p.geometryName()
	}
	p.expect(")")
	return f
}

func (p *parser) geometryName() {
	if t := p.next(); t.class == text || t.text != GeometryName {
		panic(p.fault(t, "a feature's geometry is named %s, and not %v", GeometryName, t))
	}
}

func (p *parser) region() *Region {
	t := p.peek()
	if !p.skip("BBOX") {
		return &Region{Figure: figure.New(p.geometry())}
	}
	sides := list(p, p.number)
	if len(sides) != 4 && len(sides) != 6 {
		panic(p.fault(t, "BBOX takes west, south, east and north"))
	}
	half := len(sides) / 2
	box := feature.Box{W: sides[0], S: sides[1], E: sides[half], N: sides[half+1]}
	p.needOnEarth(t, box.W, box.S)
	p.needOnEarth(t, box.E, box.N)
	if box.S > box.N {
		panic(p.fault(t, "BBOX has its south above its north"))
	}
	return &Region{Figure: figure.OfBox(box), Box: &box}
}

func (p *parser) needOnEarth(t token, x, y float64) {
	if math.Abs(x) > 180 || math.Abs(y) > 90 {
		panic(p.fault(t, "%v %v is no longitude and latitude in degrees", x, y))
	}
}

// geometry reads well-known text.
func (p *parser) geometry() []feature.Part {
	several := func(read func() []feature.Part) func() []feature.Part {
		return func() []feature.Part { return slices.Concat(list(p, read)...) }
	}
	readers := map[string]func() []feature.Part{
		"POINT": p.point, "LINESTRING": p.line, "POLYGON": p.polygon,
		"MULTIPOINT": several(p.member), "MULTILINESTRING": several(p.line), "MULTIPOLYGON": several(p.polygon),
		"GEOMETRYCOLLECTION": several(p.geometry),
	}
	read, ok := readers[p.peek().name]
	if !ok {
		panic(p.unexpected("a geometry such as POINT(2 48), POLYGON((…)) or BBOX(…)"))
	}
	p.next()
	p.skip("Z")
	return read()
}

// position reads two numbers, and ignores a height.
func (p *parser) position() feature.Point {
	t := p.peek()
	point := feature.Point{X: p.number(), Y: p.number()}
	p.needOnEarth(t, point.X, point.Y)
	if after := p.peek(); after.class == digits || after.name == "-" || after.name == "+" {
		p.number()
	}
	return point
}

func (p *parser) point() []feature.Part {
	return []feature.Part{{Kind: feature.Points, Points: []feature.Point{enclosed(p, p.position)}}}
}

// member reads a point of a MULTIPOINT, which writers put in parentheses or not.
func (p *parser) member() []feature.Part {
	if p.peek().name == "(" {
		return p.point()
	}
	return []feature.Part{{Kind: feature.Points, Points: []feature.Point{p.position()}}}
}

func (p *parser) line() []feature.Part {
	t := p.peek()
	points := list(p, p.position)
	if len(points) < 2 {
		panic(p.fault(t, "a line needs two positions or more"))
	}
	return []feature.Part{{Kind: feature.Line, Points: points}}
}

func (p *parser) polygon() []feature.Part {
	rings := list(p, p.ring)
	rings[0].Kind = feature.Shell
	return rings
}

func (p *parser) ring() feature.Part {
	t := p.peek()
	points := list(p, p.position)
	if len(points) < 4 || points[0] != points[len(points)-1] {
		panic(p.fault(t, "a ring needs four positions or more, and must end where it begins"))
	}
	return feature.Part{Kind: feature.Hole, Points: points}
}
