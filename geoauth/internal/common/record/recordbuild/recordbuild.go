// Package recordbuild writes the records that package record reads.
package recordbuild

import (
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Write stores f under its ordinal.
func Write(w *hashdag.Writer, ordinal int, f feature.Feature) hashdag.Link {
	var scratch [512]byte
	head := w.Add(format.KindHead, appendHead(scratch[:0], f))
	geometry := w.Add(format.KindGeometry, f.Geometry)
	return w.Add(format.KindRecord, hashdag.AppendInt(scratch[:0], ordinal), head, geometry)
}

func appendHead(dst []byte, f feature.Feature) []byte {
	dst = append(dst, record.IDName...)
	dst = append(dst, f.ID...)
	dst = append(dst, record.PropertiesName...)
	return append(dst, f.Properties...)
}
