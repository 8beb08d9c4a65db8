package query

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/geoauth/gisd/geoauth/internal/geometric/pyramid"
)

var tileEndpoint = &endpoint{
	name:      "tile",
	operation: "getTile",
	path:      "/tiles/{z}/{x}/{y}.mvt",
	summary:   "A Mapbox Vector Tile, with its proof in field 16 of its layer",
	mediaType: vectorTile,
	new:       func() question { return new(tileQuestion) },
}

var (
	zParameter = pathParameter("z", "The zoom of a tile.", "1")
	xParameter = pathParameter("x", "The column of a tile, from the west.", "1")
	yParameter = pathParameter("y", "The row of a tile, from the north.", "0")
)

type tileQuestion struct{ z, x, y tileNumber }

func (q *tileQuestion) bind() []binding {
	return []binding{{zParameter, &q.z}, {xParameter, &q.x}, {yParameter, &q.y}}
}

func (q *tileQuestion) check() error {
	if q.z > pyramid.MaxZoom {
		return &ParamError{"z", fmt.Sprintf("is %d: give a zoom from 0 to %d", q.z, pyramid.MaxZoom)}
	}
	last := tileNumber(1)<<q.z - 1
	outside := func(name string, n tileNumber) error {
		return &ParamError{name, fmt.Sprintf("is %d: at zoom %d, give 0 to %d", n, q.z, last)}
	}
	if q.x > last {
		return outside("x", q.x)
	}
	if q.y > last {
		return outside("y", q.y)
	}
	return nil
}

func (q *tileQuestion) answer(w *walk) {
	p, ok := w.openPyramid()
	if !ok {
		return
	}
	if int(q.z) > p.Top {
		w.missing("tile", fmt.Sprintf("layer %s has no tiles beyond zoom %d", w.layerName(), p.Top))
		return
	}
	w.content = p.Take(int(q.z), int(q.x), int(q.y))
	w.writeShown(p)
}

// openPyramid opens the layer's tiles, or writes that it has none.
func (w *walk) openPyramid() (p pyramid.Pyramid, ok bool) {
	if w.layer.Tiles == 0 {
		w.missing("tileset", "layer "+w.layerName()+" has no tiles")
		return p, false
	}
	return pyramid.Open(w.r, w.layer.Tiles), true
}

// writeShown writes the result that says which version the tiles show. They are current if they
// show the features of the state asked about.
func (w *walk) writeShown(p pyramid.Pyramid) {
	current := p.Shown == 0
	version := p.Shown
	if current {
		version = cmp.Or(w.State.Start.Version, w.version)
	}
	w.out.Name("result").BeginObject()
	w.out.Name("current").Bool(current)
	w.out.Name("version").Int(int(version))
	w.out.EndObject()
}

// A tileNumber has one spelling, without signs or leading zeros.
type tileNumber int

func (n *tileNumber) parse(text string) error {
	*n = tileNumber(parseCount(text))
	if n.String() != text {
		return errForm
	}
	return nil
}

func (n *tileNumber) String() string { return strconv.Itoa(int(*n)) }
