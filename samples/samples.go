// Package samples embeds a few small, real layers. README.md in its folder gives their credit.
package samples

import (
	"embed"
	"io"
)

//go:embed *.geojson.gz
var files embed.FS

// Credit must be shown wherever the samples are.
const Credit = "Roads © OpenStreetMap contributors, ODbL (openstreetmap.org/copyright). Made with Natural Earth."

// A Sample is a built-in layer.
type Sample struct {
	Name    string // of the layer
	File    string // in this folder
	Network bool   // it is meant to be published as a road network
}

// All lists the samples.
func All() []Sample {
	return []Sample{
		{Name: "countries", File: "countries.geojson.gz"},
		{Name: "cities", File: "cities.geojson.gz"},
		{Name: "rivers", File: "rivers.geojson.gz"},
		{Name: "gothenburg", File: "gothenburg.geojson.gz", Network: true},
	}
}

// Open returns the sample's file, in a format that package ingest reads.
func (s Sample) Open() (io.ReadCloser, error) { return files.Open(s.File) }
