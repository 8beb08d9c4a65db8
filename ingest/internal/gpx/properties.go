package gpx

import "github.com/geoauth/gisd/ingest/internal/xmldoc"

// property reads a child of a waypoint, route or track, with the type that GPX gives it.
func (f *item) property(e xmldoc.Element) error {
	if isPosition(e) {
		return misplaced(e.Name.Local)
	}
	switch name := e.Name.Local; name {
	case "number", "magvar", "geoidheight", "sat", "hdop", "vdop", "pdop", "ageofdgpsdata", "dgpsid", "course", "speed":
		return f.properties.Read(name, xmldoc.Number)
	case "link":
		if err := f.properties.SetText("link", e.Attribute("href")); err != nil {
			return err
		}
		return f.doc.Children(func(child xmldoc.Element) error {
			return f.properties.Read("link_"+child.Name.Local, xmldoc.Text)
		})
	case "extensions":
		return f.doc.Leaves(name, f.properties.SetText)
	default:
		return f.properties.Read(name, xmldoc.Text)
	}
}
