package ingest

import (
	"fmt"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/crs"
	"github.com/geoauth/gisd/ingest/internal/geojson"
	"github.com/geoauth/gisd/ingest/internal/world"
)

// parseSystem reads a system's name, or its well-known text.
func parseSystem(spec string) (*crs.System, error) {
	if spec = strings.Trim(spec, byteOrderMark+" \t\r\n"); strings.Contains(spec, "[") {
		return crs.ParseWKT(spec)
	}
	return crs.Parse(spec)
}

// declaredSystem returns the one system of a GeoJSON file. Geometries that declare none are in WGS 84.
func declaredSystem(file geojson.File) (system *crs.System, err error) {
	const standard = "EPSG:4326"
	if len(file.CRS) == 0 {
		return crs.Parse(standard)
	}
	for _, name := range file.CRS {
		if name == "" {
			name = standard
		}
		s, err := crs.Parse(name)
		if err != nil {
			return nil, fmt.Errorf(`the "crs" member: %w`, err)
		}
		if system != nil && s.Name != system.Name && (!s.IsWGS84() || !system.IsWGS84()) {
			return nil, fmt.Errorf("some features are in %s and some in %s; split the file, or name the system of all with --crs", system.Name, s.Name)
		}
		if system == nil || s.Notice != "" {
			system = s
		}
	}
	return system, nil
}

// placeGeoJSON brings the features just read into WGS 84.
func (j *job) placeGeoJSON(file geojson.File) (err error) {
	system := j.system
	if system == nil {
		if system, err = declaredSystem(file); err != nil {
			return err
		}
	}
	if j.CRS = system.Name; system.Notice != "" {
		j.notices.Add(system.Notice)
	}
	if !system.IsWGS84() {
		if err := j.reproject(system); err != nil {
			return err
		}
	}
	return j.checkPositions()
}

func (j *job) reproject(system *crs.System) error {
	var scratch []byte
	var from, to feature.Point // the last position, before and after
	var reach world.Reach
	move := func(p position) (feature.Point, error) {
		x, y, err := system.ToWGS84(p.X, p.Y)
		if err == nil && p.endsEdge {
			err = world.CheckEdge(system, from, p.Point, to.X, x)
		}
		from, to = p.Point, feature.Point{X: x, Y: y}
		reach.Add(p.Point)
		return to, err
	}
	for i := range j.Features {
		if err := j.moveFeature(i, &scratch, move); err != nil {
			return err
		}
	}
	notice, err := reach.Check(system, j.system != nil)
	if notice != "" {
		j.notices.Add(notice)
	}
	return err
}
