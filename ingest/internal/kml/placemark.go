package kml

import (
	"github.com/geoauth/gisd/ingest/internal/sink"
	"github.com/geoauth/gisd/ingest/internal/xmldoc"
)

func (r *reader) placemark(e xmldoc.Element, folder string) error {
	properties := xmldoc.NewProperties(r.doc, r.out)
	var shapes []sink.Geometry
	err := r.doc.Children(func(child xmldoc.Element) (err error) {
		if isGeometry(child) {
			shapes, err = r.appendGeometry(shapes, child)
			return err
		}
		return r.property(child, properties)
	})
	// An id in KML is an anchor, which most programs make up on export, and holds within one document only.
	if id := e.Attribute("id"); err == nil && id != "" {
		err = properties.SetText("placemark_id", id)
	}
	if err == nil && folder != "" {
		err = properties.SetText("folder", folder)
	}
	if err != nil {
		return err
	}
	object, err := properties.JSON()
	if err != nil {
		return err
	}
	switch len(shapes) {
	case 0:
		r.out.Tally("a placemark without a shape has a null geometry")
		return r.out.Add(nil, object, nil)
	case 1:
		return r.out.Add(nil, object, &shapes[0])
	}
	return r.out.Add(nil, object, combine(shapes))
}

func (r *reader) property(e xmldoc.Element, properties *xmldoc.Properties) error {
	switch name := e.Name.Local; name {
	case "name", "description", "address", "phoneNumber", "begin", "end":
		return properties.Read(name, xmldoc.Text)
	case "when":
		return properties.Read("timestamp", xmldoc.Text)
	case "snippet", "Snippet": // often empty, to hide the description in a list
		text, _, err := r.doc.Text()
		if err != nil || text == "" {
			return err
		}
		return properties.SetText("snippet", text)
	case "TimeStamp", "TimeSpan":
		return r.doc.Children(func(child xmldoc.Element) error { return r.property(child, properties) })
	case "ExtendedData":
		return r.doc.Children(func(child xmldoc.Element) error { return r.extendedData(child, properties) })
	case "Style", "StyleMap", "styleUrl", "visibility", "open", "LookAt", "Camera", "Region", "balloonVisibility", "drawOrder":
		return r.doc.Skip() // how it is shown
	}
	r.out.Tally("elements of a placemark that are neither data, shape nor style were left out")
	return r.doc.Skip()
}
