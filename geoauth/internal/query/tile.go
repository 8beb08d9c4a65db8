package query

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/geometric/pyramid"
)

var (
	tileRoute    = &route{path: "/tiles/", answer: (*walk).tile}
	tilesetRoute = &route{path: "/tiles.json", answer: (*walk).tileset}
)

const (
	vectorTile = "application/vnd.mapbox-vector-tile"
	// mercatorLimit is the latitude at which tiles end.
	mercatorLimit = 85.051129
)

// parseTile reads z/x/y.mvt. A number has one spelling, so the text is canonical.
func (q *Query) parseTile(text string) bool {
	address, ok := strings.CutSuffix(text, ".mvt")
	numbers := strings.SplitN(address, "/", len(q.tile))
	for i, number := range numbers {
		q.tile[i] = parseCount(number)
		ok = ok && strconv.Itoa(q.tile[i]) == number
	}
	q.route = tileRoute
	return ok && len(numbers) == len(q.tile)
}

func (q *Query) checkTile() error {
	z := q.tile[0]
	if z > pyramid.MaxZoom {
		return &ParamError{"z", fmt.Sprintf("is %d: give a zoom from 0 to %d", z, pyramid.MaxZoom)}
	}
	for i, name := range [2]string{"x", "y"} {
		if q.tile[1+i] >= 1<<z {
			return &ParamError{name, fmt.Sprintf("is %d: at zoom %d, give 0 to %d", q.tile[1+i], z, 1<<z-1)}
		}
	}
	return nil
}

func (w *walk) pyramid() (p pyramid.Pyramid, ok bool) {
	if w.layer.Tiles == 0 {
		w.missing("tileset", "layer "+w.q.layer+" has no tiles")
		return p, false
	}
	return pyramid.Open(w.r, w.layer.Tiles), true
}

// shown writes the result that says which version the tiles show.
func (w *walk) shown(p pyramid.Pyramid) {
	version := p.Shown
	if version == 0 {
		version = w.version
	}
	w.out = fmt.Appendf(w.out, `"result":{"current":%t,"version":%d},`, p.Shown == 0, version)
}

func (w *walk) tile() {
	if p, ok := w.pyramid(); ok && w.q.tile[0] > p.Top {
		w.missing("tile", fmt.Sprintf("layer %s has no tiles beyond zoom %d", w.q.layer, p.Top))
	} else if ok {
		w.ContentType, w.content = vectorTile, p.Take(w.q.tile[0], w.q.tile[1], w.q.tile[2])
		w.shown(p)
	}
}

func (w *walk) tileset() {
	p, ok := w.pyramid()
	if !ok {
		return
	}
	w.ContentType = plainJSON
	if box := w.layer.Extent(); box.W <= box.E {
		clamp := func(latitude float64) float64 { return min(max(latitude, -mercatorLimit), mercatorLimit) }
		w.out = append(appendNumbers(append(w.out, `"bounds":`...), box.W, clamp(box.S), box.E, clamp(box.N)), ',')
	}
	name := feature.AppendString(nil, w.q.layer)
	w.out = fmt.Appendf(w.out, `"maxzoom":%d,"minzoom":0,"name":%s,`, p.Top, name)
	w.shown(p)
	w.out = fmt.Appendf(w.out, `"tilejson":"3.0.0","vector_layers":[{"fields":%s,"id":%s}],`, p.Fields(), name)
}

// The parts of a tile's protocol buffer. The answer is field 16 of the layer, which the format keeps
// for extensions. It is not beside the layer, because GDAL would then not recognise a small tile.
const (
	layerKey     = "\x1a"
	layerStart   = "\x78\x02\x0a" // version 2, and the key of the name
	layerExtent  = "\x28\x80\x20"
	contentKeys  = "\x12\x1a\x22"
	answerKey    = "\x82\x01"
	fieldPadding = 32 // more than all keys and lengths take
)

// appendTile appends a tile of one layer, with the answer in it unless that is nil. It copies the
// answer first, which may therefore lie where the tile will.
func appendTile(dst []byte, layer string, content, answer []byte) []byte {
	head := append(binary.AppendUvarint(append(make([]byte, 0, len(layer)+fieldPadding), layerStart...), uint64(len(layer))), layer+layerExtent...)
	var tail []byte
	if answer != nil {
		tail = append(binary.AppendUvarint([]byte(answerKey), uint64(len(answer))), answer...)
	}
	dst = binary.AppendUvarint(append(dst, layerKey...), uint64(len(head)+len(content)+len(tail)))
	return append(append(append(dst, head...), content...), tail...)
}

// A tileClaim is what a reply that is a tile holds beside its answer.
type tileClaim struct {
	layer   string
	content []byte
}

// readTile takes a tile apart. Only what appendTile wrote is accepted, so no other byte can ride along.
func readTile(reply []byte) (t *tileClaim, answer []byte, err error) {
	// field cuts a length and that many bytes from the front of b, after skip bytes.
	field := func(b []byte, skip int) (value, rest []byte) {
		b = b[min(skip, len(b)):]
		size, n := binary.Uvarint(b)
		if n <= 0 || size > uint64(len(b)-n) {
			return nil, nil
		}
		return b[n:][:size], b[n:][size:]
	}
	body, _ := field(reply, len(layerKey))
	name, rest := field(body, len(layerStart))
	rest = bytes.TrimPrefix(rest, []byte(layerExtent))
	content := rest
	for len(rest) > 0 && strings.IndexByte(contentKeys, rest[0]) >= 0 {
		_, rest = field(rest, 1)
	}
	t = &tileClaim{string(name), content[:len(content)-len(rest)]}
	if answer, _ = field(rest, len(answerKey)); answer == nil || !bytes.Equal(reply, appendTile(nil, t.layer, t.content, answer)) {
		return nil, nil, errors.New("it is not a whole vector tile with a proof in it")
	}
	return t, answer, nil
}

// Tile returns the tile without its answer, or nil if the claim is not a tile.
func (c *Claim) Tile() []byte {
	if c.tile == nil {
		return nil
	}
	return appendTile(nil, c.tile.layer, c.tile.content, nil)
}
