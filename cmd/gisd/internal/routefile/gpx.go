package routefile

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
)

type gpxPoint struct {
	Lon string `xml:"lon,attr"`
	Lat string `xml:"lat,attr"`
}

type gpxDocument struct {
	Tracks []struct {
		Segments []struct {
			Points []gpxPoint `xml:"trkpt"`
		} `xml:"trkseg"`
	} `xml:"trk"`
	Routes []struct {
		Points []gpxPoint `xml:"rtept"`
	} `xml:"rte"`
}

var gpxRoot = regexp.MustCompile(`<([\w.-]+:)?gpx[\s>/]`)

// readGPX reads the tracks. Only a file without any is read for its routes, which mostly hold just the turns.
func readGPX(text string) (*file, error) {
	if !gpxRoot.MatchString(text) {
		return nil, errUnknown
	}
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.Entity = xml.HTMLEntity
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil } // only numbers are read
	var document gpxDocument
	if err := decoder.Decode(&document); err != nil {
		return nil, fmt.Errorf("its XML is broken: %w", err)
	}
	if err := decoder.Decode(new(gpxDocument)); !errors.Is(err, io.EOF) {
		return nil, errors.New("its XML is broken: more follows the end of the document")
	}
	f := &file{name: "a GPX track"}
	for _, track := range document.Tracks {
		var r route
		for _, segment := range track.Segments {
			r.legs = append(r.legs, gpxLeg(segment.Points))
		}
		f.routes = append(f.routes, r)
	}
	if len(f.routes) == 0 {
		f.name = "a GPX route"
		for _, planned := range document.Routes {
			f.routes = append(f.routes, route{legs: [][]any{gpxLeg(planned.Points)}})
		}
	} else if len(document.Routes) > 0 {
		f.remark = "left out its <rte>"
	}
	return f, nil
}

func gpxLeg(points []gpxPoint) []any {
	coordinates := make([]any, len(points))
	for i, p := range points {
		coordinates[i] = []any{decimal(p.Lon), decimal(p.Lat)}
	}
	return []any{lineString(coordinates)}
}

var decimalForm = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)

// decimal returns a number, or nil.
func decimal(text string) any {
	text = strings.TrimSpace(text)
	if number, err := strconv.ParseFloat(text, 64); err == nil && decimalForm.MatchString(text) {
		return number
	}
	return nil
}
