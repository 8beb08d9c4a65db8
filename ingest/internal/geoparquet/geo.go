package geoparquet

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	parquet "github.com/parquet-go/parquet-go/format"

	"github.com/geoauth/gisd/ingest/internal/crs"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

const maxGeoMetadata = 4 << 20

// geoMetadata is the footer's entry "geo", which makes Parquet GeoParquet.
type geoMetadata struct {
	Primary string               `json:"primary_column"`
	Columns map[string]geoColumn `json:"columns"`
}

type geoColumn struct {
	Encoding string          `json:"encoding"`
	CRS      json.RawMessage `json:"crs"` // absent for longitude and latitude, and null for unknown
	Edges    string          `json:"edges"`
	Epoch    *float64        `json:"epoch"`
	Covering struct {
		Box map[string][]string `json:"bbox"` // the path of the column of each side
	} `json:"covering"`
}

func entry(footer *parquet.FileMetaData, key string) (value string, ok bool) {
	i := slices.IndexFunc(footer.KeyValueMetadata, func(kv parquet.KeyValue) bool { return kv.Key == key })
	if i < 0 {
		return "", false
	}
	return footer.KeyValueMetadata[i].Value, true
}

// readGeo describes the columns of geometries among the fields: by the metadata, and else by their types.
func readGeo(footer *parquet.FileMetaData, fields []*node) (*geoMetadata, error) {
	geo := new(geoMetadata)
	if text, ok := entry(footer, "geo"); ok {
		if len(text) > maxGeoMetadata || json.Unmarshal([]byte(text), geo) != nil {
			return nil, errors.New(`the GeoParquet metadata "geo" cannot be read; export the file again`)
		}
	}
	if geo.Columns == nil {
		geo.Columns = map[string]geoColumn{}
	}
	for _, n := range fields {
		if _, ok := geo.Columns[n.name]; !ok {
			typed, isGeometry := typedColumn(footer, n)
			if !isGeometry {
				continue
			}
			geo.Columns[n.name] = typed
		}
		if geo.Primary == "" {
			geo.Primary = n.name
		}
	}
	if geo.Primary == "" {
		return nil, errors.New(`the file is plain Parquet, with no GeoParquet metadata ("geo") to say where its geometry is; export it as GeoParquet, or as CSV`)
	}
	return geo, nil
}

// typedColumn describes a column of Parquet's own type GEOMETRY or GEOGRAPHY.
func typedColumn(footer *parquet.FileMetaData, n *node) (c geoColumn, ok bool) {
	var system string
	switch t := n.logical.(type) {
	case *parquet.GeometryType:
		system = t.CRS
	case *parquet.GeographyType:
		system = t.CRS
		c.Edges = strings.ToLower(t.Algorithm.String())
	default:
		return c, false
	}
	c.Encoding = "WKB"
	if key, ok := strings.CutPrefix(system, "projjson:"); ok {
		if definition, ok := entry(footer, key); ok {
			system = definition
		}
	}
	if code, ok := strings.CutPrefix(system, "srid:"); ok {
		system = "EPSG:" + code
	}
	if system == "EPSG:0" {
		c.CRS = []byte("null")
	} else if system != "" {
		c.CRS = []byte(system)
	}
	return c, true
}

// whyLeftOut says why a field is no property, or returns "".
func (geo *geoMetadata) whyLeftOut(n *node) string {
	if _, ok := geo.Columns[n.name]; ok {
		return fmt.Sprintf("a feature has one geometry, which is %.100q", geo.Primary)
	}
	if n.variant {
		return "Parquet's type VARIANT is not read"
	}
	isSide := func(child *node) bool {
		return slices.Contains([]string{"xmin", "ymin", "zmin", "xmax", "ymax", "zmax"}, child.name)
	}
	path := geo.Columns[geo.Primary].Covering.Box["xmin"]
	if len(path) == 2 && path[0] == n.name && len(n.children) > 0 && !slices.ContainsFunc(n.children, func(c *node) bool { return !isSide(c) }) {
		return "it is only the bounding box of the geometry"
	}
	return ""
}

// usePrimary checks that the geometries can be read, and settles their coordinate system.
func (geo *geoMetadata) usePrimary(n *node, out *sink.Sink) error {
	c, described := geo.Columns[geo.Primary]
	if n == nil || !described {
		return fmt.Errorf("the GeoParquet file lacks its geometry column %.100q, or the description of it; export it again", geo.Primary)
	}
	if !strings.EqualFold(c.Encoding, "WKB") {
		return fmt.Errorf("the GeoParquet geometries have the encoding %.40q, and only WKB is read; export the file with that encoding", c.Encoding)
	}
	if len(n.children) > 0 || n.repeated || n.leaves[0].physical != parquet.ByteArray {
		return fmt.Errorf("the GeoParquet column %.100q is said to be WKB, but is not binary; export the file again", geo.Primary)
	}
	if c.Edges != "" && c.Edges != "planar" {
		out.Notice("the file's edges are %.40q, but a layer's are straight in longitude and latitude: long ones take another path", c.Edges)
	}
	if c.Epoch != nil {
		out.Notice("the epoch of the coordinates, %g, was not used", *c.Epoch)
	}
	return out.UseCRS(func() (*crs.System, error) {
		definition := string(c.CRS)
		switch {
		case definition == "":
			return crs.Parse("OGC:CRS84")
		case definition == "null":
			out.Notice("the file says that its coordinate system is unknown: coordinates were taken as WGS 84 longitude and latitude; --crs overrides this")
			return nil, nil
		case definition[0] == '"': // well-known text before version 0.4, or a code
			if err := json.Unmarshal(c.CRS, &definition); err != nil {
				return nil, err
			}
		}
		return crs.Declared("", definition)
	})
}
