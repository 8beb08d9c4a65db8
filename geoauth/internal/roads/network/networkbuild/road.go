package networkbuild

import (
	"bytes"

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

// directions returns whether a road may be driven as it is drawn, and against
// that. "oneway" may be a number, a boolean, or text in either case.
func directions(properties []byte) (forward, backward bool) {
	oneway := bytes.Trim(feature.Member(properties, "oneway"), `"`)
	switch string(bytes.ToLower(oneway)) {
	case "yes", "true", "1":
		return true, false
	case "-1", "reverse":
		return false, true
	case "no":
		return true, true
	}
	roundabout := string(feature.Member(properties, "junction")) == `"roundabout"`
	return true, !roundabout
}
