package routefile

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/twpayne/go-polyline"

	"github.com/geoauth/gisd/geoauth"
)

// hints are what a file says of its encoded polylines, which themselves say neither their precision nor whether they have heights.
type hints struct {
	stated, usual  int            // decimals: as the file states them, and as its router has them by default
	near, far      *geoauth.Point // a place near the start; if far is set too, they are the corners of the line's bounding box
	mayHaveHeights bool
}

var errPolyline = errors.New(`its encoded polyline is damaged or cut short; one that is copied out of JSON needs its quotes, or \ in place of each \\`)

// decode returns the points of each leg, and says how encoded polylines were read, if there were any.
func (r route) decode(o Options) (legs [][]geoauth.Point, encoding string, err error) {
	var polylines [][]int
	for _, piece := range slices.Concat(r.legs...) {
		if text, ok := piece.(string); ok {
			numbers, err := numbersIn(text)
			if err != nil {
				return nil, "", err
			}
			polylines = append(polylines, numbers)
		}
	}
	var c codec
	if len(polylines) > 0 {
		c, encoding, err = r.settle(polylines, o)
		if err != nil {
			return nil, "", err
		}
	} else if o.Precision != 0 {
		encoding = "no encoded polyline, so the precision was not used"
	}
	legs = make([][]geoauth.Point, len(r.legs))
	for i, leg := range r.legs {
		for _, piece := range leg {
			var points []geoauth.Point
			if _, ok := piece.(string); ok {
				points = c.points(polylines[:1])
				polylines = polylines[1:]
			} else {
				points, err = pointsOf(piece)
			}
			if err != nil {
				return nil, "", fmt.Errorf("leg %d %w", i+1, err)
			}
			legs[i] = extend(legs[i], points)
		}
	}
	return legs, encoding, nil
}

func pointsOf(geometry any) (points []geoauth.Point, err error) {
	coordinates, ok := at(geometry, "coordinates").([]any)
	if !ok || at(geometry, "type") != "LineString" {
		return nil, errors.New("has no geometry: ask the router for it, as with overview=full")
	}
	for i, position := range coordinates {
		p := positionOf(position)
		if p == nil {
			return nil, fmt.Errorf("has no longitude and latitude at index %d", i)
		}
		points = append(points, *p)
	}
	return points, nil
}

func numbersIn(text string) (numbers []int, err error) {
	for rest := []byte(text); len(rest) > 0; {
		var n int
		n, rest, err = polyline.DecodeInt(rest)
		if err != nil || math.Abs(float64(n)) > 1e12 {
			return nil, errPolyline
		}
		numbers = append(numbers, n)
	}
	return numbers, nil
}

// A codec is one way to read the numbers of a polyline. Each point has stride of them: latitude, longitude and perhaps height.
type codec struct{ decimals, stride int }

func (c codec) points(polylines [][]int) (points []geoauth.Point) {
	scale := math.Pow10(c.decimals)
	for _, numbers := range polylines {
		var lat, lon float64
		for step := range slices.Chunk(numbers, c.stride) {
			lat += float64(step[0])
			lon += float64(step[1])
			points = append(points, geoauth.Point{lon / scale, lat / scale})
		}
	}
	return points
}

// settle chooses the codec, and says which and why.
func (h hints) settle(polylines [][]int, o Options) (codec, string, error) {
	var strides []int
	for _, stride := range []int{2, 3} {
		isRagged := func(numbers []int) bool { return len(numbers)%stride != 0 }
		if (stride == 2 || h.mayHaveHeights) && !slices.ContainsFunc(polylines, isRagged) {
			strides = append(strides, stride)
		}
	}
	if len(strides) == 0 || len(polylines[0]) == 0 {
		return codec{}, "", errPolyline
	}
	withDecimals := func(decimals int) codec {
		c, other := codec{decimals, strides[0]}, codec{decimals, strides[len(strides)-1]}
		if h.misfit(other.points(polylines)) < h.misfit(c.points(polylines)) {
			return other
		}
		return c
	}
	decimals, reason, err := h.precision(withDecimals(5).points(polylines), withDecimals(6).points(polylines), o)
	c := withDecimals(decimals)
	heights := ""
	if c.stride == 3 {
		heights = " and heights"
	}
	return c, fmt.Sprintf("%d decimals%s, %s", decimals, heights, reason), err
}

// misfit is how far a line's bounding box is from the one in the file, in degrees.
func (h hints) misfit(points []geoauth.Point) (degrees float64) {
	if h.near == nil || h.far == nil {
		return 0
	}
	for axis := range 2 {
		low, high := math.Inf(1), math.Inf(-1)
		for _, p := range points {
			low = min(low, p[axis])
			high = max(high, p[axis])
		}
		degrees += math.Abs(low-h.near[axis]) + math.Abs(high-h.far[axis])
	}
	return degrees
}

// precision chooses between the lines that 5 and 6 decimals give. The file's own word goes before the
// extent, so that a route from elsewhere is proved off the roads, and is not shrunk onto them.
func (h hints) precision(five, six []geoauth.Point, o Options) (decimals int, reason string, err error) {
	if o.Precision != 0 {
		return o.Precision, "as asked", nil
	}
	if h.stated != 0 {
		return h.stated, "as the file states", nil
	}
	if h.near != nil {
		const clearly = 10 // times nearer
		offFive, offSix := meters(*h.near, five[0]), meters(*h.near, six[0])
		if clearly*offFive < offSix {
			return 5, "by the places in the file", nil
		}
		if clearly*offSix < offFive {
			return 6, "by the places in the file", nil
		}
	}
	fitsFive, fitsSix := fits(five, o.Extent), fits(six, o.Extent)
	switch {
	case fitsFive && !fitsSix:
		return 5, "by the layer's extent", nil
	case fitsSix && !fitsFive:
		return 6, "by the layer's extent", nil
	case h.usual != 0:
		return h.usual, "as is usual for this router", nil
	}
	which := "neither line is"
	if fitsFive {
		which = "both lines are"
	}
	return 0, "", fmt.Errorf("its polyline starts at %s with 5 decimals and at %s with 6, and %s in the layer's extent: say which with --precision",
		Text(five[0]), Text(six[0]), which)
}

// fits reports whether a line is on the Earth, and has a point in or beside an extent.
func fits(line []geoauth.Point, extent *geoauth.Box) bool {
	const margin = 0.001 // degrees
	inside := false
	for _, p := range line {
		if extent == nil || !isOnEarth(p) {
			return false
		}
		pastWest, beforeEast := p[0] >= extent[0]-margin, p[0] <= extent[2]+margin
		inLongitude := pastWest && beforeEast
		if extent[0] > extent[2] {
			inLongitude = pastWest || beforeEast
		}
		inside = inside || inLongitude && p[1] >= extent[1]-margin && p[1] <= extent[3]+margin
	}
	return inside
}
