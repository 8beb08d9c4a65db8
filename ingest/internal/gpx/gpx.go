// Package gpx reads the waypoints, routes and tracks of GPX 1.0 and 1.1 as one layer.
//
// A waypoint is a Point. A route is a LineString, and so is a track of one segment; a track of more is a
// MultiLineString. Their positions keep the file's order. The property "gpx" says which of the three a feature was.
package gpx

import (
	"fmt"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/format"
	"github.com/geoauth/gisd/ingest/internal/input"
	"github.com/geoauth/gisd/ingest/internal/sink"
	"github.com/geoauth/gisd/ingest/internal/xmldoc"
)

// Format reads GPX.
type Format struct{}

// Info implements [format.Format].
func (Format) Info() format.Info { return format.Info{Name: "GPX", Extensions: []string{".gpx"}} }

// Recognise goes by the root element.
func (Format) Recognise(head []byte) format.Match {
	if xmldoc.Root(head) == "gpx" {
		return format.Certain
	}
	return format.No
}

// Layers returns nil: waypoints, routes and tracks make one layer.
func (Format) Layers(*input.File) ([]string, error) { return nil, nil }

var kinds = map[string]string{"wpt": "waypoint", "rte": "route", "trk": "track"}

// Read implements [format.Format].
func (Format) Read(in *input.File, options format.Options, out *sink.Sink) error {
	return xmldoc.Read(in, options.FeatureBytes, out, func(d *xmldoc.Document, _ xmldoc.Element) error {
		return d.Children(func(e xmldoc.Element) error {
			switch name := e.Name.Local; name {
			case "trkseg", "trkpt", "rtept":
				return misplaced(name)
			case "wpt", "rte", "trk":
				f := &item{doc: d, out: out, properties: xmldoc.NewProperties(d, out)}
				return d.Feature(e, func() error { return f.read(e) })
			}
			return d.Skip() // about the file
		})
	})
}

func misplaced(name string) error {
	return fmt.Errorf("<%s> is out of place: points stand in <rte> as <rtept>, or in <trk> and <trkseg> as <trkpt>", name)
}

// An item is a waypoint, route or track as it is read.
type item struct {
	doc        *xmldoc.Document
	out        *sink.Sink
	properties *xmldoc.Properties
	geometry   sink.Geometry
}

func (f *item) read(e xmldoc.Element) error {
	if err := f.properties.SetText("gpx", kinds[e.Name.Local]); err != nil {
		return err
	}
	g := &f.geometry
	g.Type = sink.LineString
	var err error
	switch e.Name.Local {
	case "wpt":
		g.Type = sink.Point
		err = f.point(e, f.property)
	case "rte":
		err = f.line("rtept", f.property)
	default:
		err = f.doc.Children(f.trackChild)
	}
	if err != nil {
		return err
	}
	if len(g.Parts) > 1 {
		g.Type = sink.MultiLineString
	}
	if 0 < len(g.Heights) && len(g.Heights) < len(g.Points) {
		f.out.Tally("heights were left out of a line in which only some points have one")
		g.Heights = nil
	}
	properties, err := f.properties.JSON()
	if err != nil {
		return err
	}
	return f.out.Add(nil, properties, g)
}

func (f *item) trackChild(e xmldoc.Element) error {
	if e.Name.Local == "trkseg" {
		return f.line("trkpt", f.leaveOut)
	}
	return f.property(e)
}

// line reads the children with a name as the points of one line, and gives the rest to other.
func (f *item) line(pointName string, other func(xmldoc.Element) error) error {
	g := &f.geometry
	start := len(g.Points)
	err := f.doc.Children(func(e xmldoc.Element) error {
		if e.Name.Local == pointName {
			return f.point(e, f.leaveOut)
		}
		return other(e)
	})
	if len(g.Points) > start {
		g.Parts = append(g.Parts, sink.Part{Start: start, End: len(g.Points)})
	}
	return err
}

// point adds a position and its height, and gives its other children to other.
func (f *item) point(e xmldoc.Element, other func(xmldoc.Element) error) error {
	lon, lat := e.Attribute("lon"), e.Attribute("lat")
	x, xOK := xmldoc.ParseNumber(strings.TrimSpace(lon))
	y, yOK := xmldoc.ParseNumber(strings.TrimSpace(lat))
	if !xOK || !yOK {
		return fmt.Errorf("<%s> has lon=%.40q and lat=%.40q; both must be numbers, with decimal points", e.Name.Local, lon, lat)
	}
	g := &f.geometry
	g.Points = append(g.Points, feature.Point{X: x, Y: y})
	hasHeight := false
	return f.doc.Children(func(child xmldoc.Element) error {
		if child.Name.Local != "ele" || hasHeight {
			return other(child)
		}
		text, _, err := f.doc.Text()
		if err != nil || text == "" {
			return err
		}
		z, ok := xmldoc.ParseNumber(text)
		if !ok {
			f.out.Tally("a height that is not a number was left out")
			return nil
		}
		hasHeight = true
		g.Heights = append(g.Heights, z)
		if g.Type != sink.Point {
			return nil
		}
		return f.properties.Set("ele", feature.AppendNumber(nil, z))
	})
}

func (f *item) leaveOut(e xmldoc.Element) error {
	if isPosition(e) {
		return misplaced(e.Name.Local)
	}
	f.out.Tally("the times, names and other data of a line's points were left out")
	return f.doc.Skip()
}

func isPosition(e xmldoc.Element) bool {
	name := e.Name.Local
	return kinds[name] != "" || name == "trkseg" || name == "trkpt" || name == "rtept"
}
