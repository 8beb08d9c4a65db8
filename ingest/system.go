package ingest

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/crs"
	"github.com/geoauth/gisd/ingest/internal/geojson"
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

var errAntimeridian = errors.New("the geometry crosses the antimeridian or surrounds a pole, and has to be cut there: " +
	"ogr2ogr -t_srs EPSG:4326 -wrapdateline out.geojson FILE")

func (j *job) reproject(system *crs.System) error {
	var scratch []byte
	var from, to feature.Point // the last position, before and after
	var reach feature.Point
	move := func(p position) (feature.Point, error) {
		x, y, err := system.ToWGS84(p.X, p.Y)
		if err == nil && p.endsEdge && math.Abs(x-to.X) > 180 {
			// The edge will be straight in degrees, which is the wrong way round if its middle is not between its ends.
			middle, _, off := system.ToWGS84((p.X+from.X)/2, (p.Y+from.Y)/2)
			if off != nil || middle <= min(x, to.X) || middle >= max(x, to.X) {
				err = errAntimeridian
			}
		}
		from, to = p.Point, feature.Point{X: x, Y: y}
		reach = feature.Point{X: max(reach.X, math.Abs(p.X)), Y: max(reach.Y, math.Abs(p.Y))}
		return to, err
	}
	for i := range j.Features {
		if err := j.moveFeature(i, &scratch, move); err != nil {
			return err
		}
	}
	if system.IsProjected() && reach.X <= 180 && reach.Y <= 90 && reach != (feature.Point{}) {
		doubt := "every position looks like degrees, but " + system.Name + " is a projected system"
		if j.system == nil {
			return fmt.Errorf("%s; settle it with --crs EPSG:4326 or with --crs and that system", doubt)
		}
		j.notices.Add(doubt)
	}
	return nil
}
