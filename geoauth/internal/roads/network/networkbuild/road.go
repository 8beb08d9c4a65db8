package networkbuild

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// writeRoad writes the id and the properties that all of a road's segments share.
func writeRoad(w *hashdag.Writer, f feature.Feature) hashdag.Link {
	var scratch [512]byte
	head := append(scratch[:0], `"id":`...)
	head = append(head, f.ID...)
	head = append(head, `,"properties":`...)
	head = append(head, f.Properties...)
	return w.Add(format.KindRoad, head)
}
