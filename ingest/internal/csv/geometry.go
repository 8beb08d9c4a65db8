package csv

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/twpayne/go-geom"
	"github.com/twpayne/go-geom/encoding/wkt"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/report"
	"github.com/geoauth/gisd/ingest/internal/sink"
	"github.com/geoauth/gisd/ingest/internal/wellknown"
)

// geometry returns the geometry of a row with these cells of x and y, or of WKT. It is valid until the next call.
func (t *table) geometry(x, y []byte) (*sink.Geometry, error) {
	switch {
	case isMissing(x) && isMissing(y):
		t.out.Tally("a row without coordinates has a null geometry")
		return nil, nil
	case isMissing(x) || isMissing(y):
		t.out.Tally("a row with only one coordinate has a null geometry")
		return nil, nil
	case t.place.isWKT():
		return t.parseWKT(x)
	}
	var at feature.Point
	var err error
	at.X, err = t.columns[t.place.x].coordinate(x, t.mark, "EW")
	if err != nil {
		return nil, err
	}
	at.Y, err = t.columns[t.place.y].coordinate(y, t.mark, "NS")
	if err != nil {
		return nil, err
	}
	if err := t.checkDegrees(at); err != nil {
		return nil, err
	}
	if at == (feature.Point{}) {
		t.out.Tally("a row at 0, 0 was kept there; if that stands for an unknown place, empty its coordinates")
	}
	t.point = sink.Geometry{Type: sink.Point, Points: append(t.point.Points[:0], at)}
	return &t.point, nil
}

// checkDegrees refuses what the sink would, but with the flags that suit a table.
func (t *table) checkDegrees(at feature.Point) error {
	const slack = 0.001 // the sink judges positions this close to the edge
	x, y := math.Abs(at.X), math.Abs(at.Y)
	switch {
	case !t.assumed || x <= 360+slack && y <= 90+slack:
		return nil
	case x <= 90 && y <= 180:
		swapped := place{x: t.place.y, y: t.place.x}
		return fmt.Errorf("the latitude %v is beyond 90; correct the row, or if the columns are swapped use %s", at.Y, swapped.flags(t.header.cells))
	}
	return fmt.Errorf("the position (%.10g, %.10g) is not in degrees; correct the row, or name the system with --crs, such as --crs EPSG:32633", at.X, at.Y)
}

var wktStart = regexp.MustCompile(`(?i)^(SRID=\d+;\s*)?((MULTI)?(POINT|LINESTRING|POLYGON|CURVE|SURFACE)|GEOMETRYCOLLECTION|CIRCULARSTRING|COMPOUNDCURVE|CURVEPOLYGON)` +
	`\s*(Z|M|ZM)?\s*(\(\s*[-+.(\dA-Z]|EMPTY$)`)

func looksLikeWKT(cell string) bool { return wktStart.MatchString(cell[:min(len(cell), 100)]) }

// cutSRID splits the EPSG code from WKT as PostGIS extends it: "SRID=4326;POINT (1 2)".
func cutSRID(cell []byte) (code, rest []byte) {
	const prefix = "SRID="
	if len(cell) > len(prefix) && bytes.EqualFold(cell[:len(prefix)], []byte(prefix)) {
		if code, rest, ok := bytes.Cut(cell[len(prefix):], []byte(";")); ok {
			return code, rest
		}
	}
	return nil, cell
}

func (t *table) observeWKT(cell []byte) error {
	code, _ := cutSRID(bytes.TrimSpace(cell))
	if len(code) == 0 || string(code) == t.srid {
		return nil
	}
	if t.srid != "" {
		return fmt.Errorf("the SRID is %.20q, and above it %.20q; split the file by system", code, t.srid)
	}
	t.srid = string(code)
	return nil
}

func (t *table) parseWKT(cell []byte) (*sink.Geometry, error) {
	_, cell = cutSRID(cell)
	if err := t.checkWKTSize(cell); err != nil {
		return nil, err
	}
	parsed, err := unmarshal(string(cell))
	if err != nil {
		return nil, fmt.Errorf("%.40q is not the WKT of points, lines or polygons (curves are not read): %w", cell, err)
	}
	return wellknown.Convert(parsed, t.out.Tally)
}

// unmarshal turns the parser's failed assertions into errors, and drops its drawing of the text from the others.
func unmarshal(cell string) (parsed geom.T, err error) {
	defer func() {
		if failed := recover(); failed != nil {
			err = fmt.Errorf("%.200v", failed)
		}
	}()
	parsed, err = wkt.Unmarshal(cell)
	if err != nil {
		cause, _, _ := strings.Cut(err.Error(), "\n")
		return nil, fmt.Errorf("%.200s", cause)
	}
	return parsed, nil
}

// checkWKTSize bounds what the parser, which has no limits, would build.
func (t *table) checkWKTSize(cell []byte) error {
	const maxDepth = wellknown.MaxCollections + 3 // collections around a MultiPolygon
	const partBytes, positionBytes = 256, 32
	depth, size := 0, 0
	for _, b := range cell {
		switch b {
		case '(':
			depth++
			size += partBytes
		case ')':
			depth--
		case ',':
			size += positionBytes
		case 'Y', 'y': // of EMPTY
			size += partBytes
		}
		if depth > maxDepth {
			return wellknown.ErrNested
		}
	}
	if size > t.options.FeatureBytes {
		return report.Oversize(int64(size), fmt.Errorf("%w: the geometry would take more than %d bytes; split it", report.ErrTooLarge, t.options.FeatureBytes))
	}
	return nil
}
