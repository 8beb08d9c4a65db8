package network

import (
	"bytes"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

func writeRoad(w *hashdag.Writer, f feature.Feature) hashdag.Link {
	var scratch [512]byte
	head := append(append(scratch[:0], `"id":`...), f.ID...)
	return w.Add(format.KindRoad, append(append(head, `,"properties":`...), f.Properties...))
}

// directions returns whether a road may be driven as it is drawn, and against
// that. "oneway" may be a number, a boolean, or text in either case.
func directions(properties []byte) (forward, backward bool) {
	switch string(bytes.ToLower(bytes.Trim(property(properties, `"oneway"`), `"`))) {
	case "yes", "true", "1":
		return true, false
	case "-1", "reverse":
		return false, true
	case "no":
		return true, true
	}
	return true, string(property(properties, `"junction"`)) != `"roundabout"`
}

// property returns the JSON of a member of canonical properties, or nil if it is
// absent or null. The name is JSON too.
func property(properties []byte, name string) []byte {
	start, depth, wanted := 1, 0, false
	for i := 1; i < len(properties); i++ {
		switch c := properties[i]; {
		case c == '"':
			for i++; properties[i] != '"'; i++ {
				if properties[i] == '\\' {
					i++
				}
			}
		case c == '{' || c == '[':
			depth++
		case depth > 0 && (c == '}' || c == ']'):
			depth--
		case depth > 0 || c != ':' && c != ',' && c != '}':
		case !wanted:
			wanted, start = c == ':' && string(properties[start:i]) == name, i+1
		case string(properties[start:i]) == "null":
			return nil
		default:
			return properties[start:i]
		}
	}
	return nil
}
