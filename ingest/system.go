package ingest

import (
	"fmt"
	"regexp"

	"github.com/geoauth/gisd/ingest/internal/geojson"
)

var wgs84Names = regexp.MustCompile(`(?i)^$|(^|[:/])CRS:?84$|EPSG[:/]([\d.]*[:/])?4326$`)

// placeGeoJSON checks that the features just read are in WGS 84.
func (j *job) placeGeoJSON(file geojson.File) error {
	names := file.CRS
	if j.options.CRS != "" {
		names = []string{j.options.CRS}
	}
	for _, name := range names {
		if !wgs84Names.MatchString(name) {
			return fmt.Errorf("the coordinate system is %.80q, not WGS 84; %s", name, convert)
		}
	}
	j.CRS = "WGS 84"
	return j.checkPositions()
}
