package wellknown

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/geoauth/gisd/ingest/internal/sink"
)

// ParseGeoPackage is like [ParseWKB], for WKB behind GeoPackage's header. It also returns the header's srs_id.
func ParseGeoPackage(blob []byte, maxBytes int, tally func(notice string)) (g *sink.Geometry, srsID int32, err error) {
	const (
		headerSize   = 8 // "GP", a version, flags and the srs_id. An envelope may follow
		littleEndian = 1 << 0
		empty        = 1 << 4
		extended     = 1 << 5
	)
	if len(blob) < headerSize || !bytes.HasPrefix(blob, []byte("GP\x00")) {
		return nil, 0, fmt.Errorf("the geometry is not in GeoPackage's encoding: it begins %.4q", blob)
	}
	flags := blob[3]
	if flags&extended != 0 {
		return nil, 0, errors.New("the geometry is of a type that an extension of GeoPackage defines, and is not read")
	}
	var order binary.ByteOrder = binary.BigEndian
	if flags&littleEndian != 0 {
		order = binary.LittleEndian
	}
	envelopeSizes := []int{0, 32, 48, 48, 64} // none, xy, xyz, xym, xyzm
	envelope := int(flags >> 1 & 7)
	if envelope >= len(envelopeSizes) || len(blob) < headerSize+envelopeSizes[envelope] {
		return nil, 0, errors.New("the geometry's header is damaged")
	}
	g, err = ParseWKB(blob[headerSize+envelopeSizes[envelope]:], maxBytes, tally)
	if err != nil {
		return nil, 0, err
	}
	if flags&empty != 0 && len(g.Points) > 0 {
		tally("geometries that are marked as empty, but have coordinates, were read with them")
	}
	return g, int32(order.Uint32(blob[4:])), nil
}
