package osm

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/input"
	"github.com/geoauth/gisd/ingest/internal/report"
	"github.com/geoauth/gisd/ingest/internal/sink"
	"github.com/geoauth/gisd/ingest/internal/xmldoc"
)

func scanXML(in *input.File, featureBytes int, out *sink.Sink, v visitor) error {
	visits := map[string]func(*element) error{"node": v.node, "way": v.way, "relation": v.relation}
	var e element
	return xmldoc.Read(in, featureBytes, out, func(d *xmldoc.Document, _ xmldoc.Element) error {
		return d.Children(func(start xmldoc.Element) error {
			if start.Name.Local == "remark" {
				return readRemark(d)
			}
			visit := visits[start.Name.Local]
			// An editor's file keeps what was deleted in it.
			deleted := start.Attribute("action") == "delete" || start.Attribute("visible") == "false"
			if visit == nil || deleted {
				return d.Skip()
			}
			if err := d.Feature(start, func() error { return e.readXML(d, start, in.Memory()) }); err != nil {
				return err
			}
			return visit(&e)
		})
	})
}

// readRemark refuses a reply that Overpass broke off, which is well-formed all the same.
func readRemark(d *xmldoc.Document) error {
	text, _, err := d.Text()
	if strings.Contains(text, "error") {
		return fmt.Errorf("the file is incomplete, since the server that wrote it says %.200q; download it again", text)
	}
	return err
}

func (e *element) readXML(d *xmldoc.Document, start xmldoc.Element, memory report.Memory) error {
	id, err := idIn(start, "id")
	if err != nil {
		return err
	}
	e.reset(id)
	if start.Name.Local == "node" {
		if err := e.addPoint(start); err != nil {
			return err
		}
	}
	return d.Children(func(child xmldoc.Element) error {
		if err := e.addChild(child); err != nil {
			return err
		}
		if err := e.checkSize(memory); err != nil {
			return err
		}
		return d.Skip()
	})
}

func (e *element) addChild(child xmldoc.Element) error {
	switch child.Name.Local {
	case "tag":
		e.tags = append(e.tags, tag{child.Attribute("k"), child.Attribute("v")})
	case "nd":
		id, err := idIn(child, "ref")
		e.nodes = append(e.nodes, id)
		return cmp.Or(err, e.addPoint(child))
	case "member":
		id, err := idIn(child, "ref")
		e.members = append(e.members, member{id, child.Attribute("type"), child.Attribute("role")})
		return err
	}
	return nil
}

func idIn(e xmldoc.Element, attribute string) (int64, error) {
	id, err := strconv.ParseInt(e.Attribute(attribute), 10, 64)
	if err != nil {
		return 0, fmt.Errorf("<%s> has %s=%.40q; it must be a whole number", e.Name.Local, attribute, e.Attribute(attribute))
	}
	return id, nil
}

func (e *element) addPoint(at xmldoc.Element) error {
	lon, lat := at.Attribute("lon"), at.Attribute("lat")
	if lon == "" && lat == "" {
		e.points = append(e.points, nowhere)
		return nil
	}
	x, xOK := xmldoc.ParseNumber(lon)
	y, yOK := xmldoc.ParseNumber(lat)
	if !xOK || !yOK {
		return fmt.Errorf("<%s> has lon=%.40q and lat=%.40q; both must be numbers, with decimal points", at.Name.Local, lon, lat)
	}
	e.points = append(e.points, feature.Point{X: x, Y: y})
	return nil
}
