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

	Title, Description, Attribution, License string // for its metadata
}

// All lists the samples.
func All() []Sample {
	const naturalEarth, publicDomain = "Made with Natural Earth", "Public domain"
	return []Sample{
		{
			Name: "countries", File: "countries.geojson.gz",
			Title: "Countries", Description: "Countries at 1:110 million. The borders are coarse, and are no statement on any dispute.",
			Attribution: naturalEarth, License: publicDomain,
		},
		{
			Name: "cities", File: "cities.geojson.gz",
			Title: "Cities", Description: "Populated places at 1:110 million.",
			Attribution: naturalEarth, License: publicDomain,
		},
		{
			Name: "rivers", File: "rivers.geojson.gz",
			Title: "Rivers", Description: "Rivers and lake centre lines at 1:50 million.",
			Attribution: naturalEarth, License: publicDomain,
		},
		{
			Name: "gothenburg", File: "gothenburg.geojson.gz", Network: true,
			Title: "Roads of Gothenburg", Description: "Roads and paths of central Gothenburg, as of 27 December 2016.",
			Attribution: "© OpenStreetMap contributors (openstreetmap.org/copyright)", License: "ODbL-1.0",
		},
	}
}

// Open returns the sample's file, in a format that package ingest reads.
func (s Sample) Open() (io.ReadCloser, error) { return files.Open(s.File) }
