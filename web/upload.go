package web

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"runtime/debug"
	"strconv"
	"strings"
	"time"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature/spool"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/ingest"
)

// stallLimit is how long an upload may send nothing before it loses its turn.
const stallLimit = time.Minute

// uploadParameters are the flags of gisd publish.
var uploadParameters = []parameter{
	optional("crs", "The file's coordinate system, as EPSG:N or the text of a .prj file, in place of what it states.", object{"type": "string"}, "EPSG:4326"),
	optional("encoding", "The file's text encoding, in place of what it states.", object{"type": "string"}, "UTF-8"),
	optional("member", "The layer to read, where a zip holds several.", object{"type": "string"}, nil),
	optional("id-property", "The property whose values become the ids.", object{"type": "string"}, nil),
	optional("x-property", "For CSV, the column of longitudes or eastings.", object{"type": "string"}, nil),
	optional("y-property", "For CSV, the column of latitudes or northings.", object{"type": "string"}, nil),
	optional("geometry-property", "For CSV, a column of WKT.", object{"type": "string"}, nil),
	optional("separator", "For CSV, the character between cells, or comma, semicolon, tab or space.", object{"type": "string"}, nil),
	optional("decimal", "For CSV, the decimal mark.", object{"type": "string", "enum": []string{"point", "comma"}}, nil),
	optional("title", "The layer's title, as plain text. The default is its name.", object{"type": "string"}, nil),
	optional("description", "What the layer holds, as plain text.", object{"type": "string"}, nil),
	optional("attribution", "The credit to show with the layer, as plain text.", object{"type": "string"}, nil),
	optional("license", "The name or the address of the layer's licence.", object{"type": "string"}, nil),
	optional("time-property", "The property that datetime applies to, or NAME,END for those of a start and an end. "+
		"The default is the only field of dates or times.", object{"type": "string"}, nil),
	optional("index", "The fields to index for filters, between commas, or none. The default is all that fit a budget.", object{"type": "string"}, nil),
	flag("network", "Makes the lines a road network too."),
	optional("kind-property", "The property that holds the kind of a road. The default is highway or fclass.", object{"type": "string"}, "highway"),
	optional("oneway-property", "The property that holds the direction of a road. The default is oneway or one_way.", object{"type": "string"}, nil),
	optional("profile", "A kind of traffic to prove quickest routes for: car, bike, foot, or the JSON of a profile. It may be repeated.",
		object{"type": "array", "items": object{"type": "string"}}, nil),
	optional("max-zoom", "The top zoom of the tiles. Without it, the top zoom follows the data.", object{"type": "integer", "minimum": 0, "maximum": 22}, 8),
	flag("no-tiles", "Builds no vector tiles."),
	optional("keep-history", "How long to keep each past state: a duration, forever or none. The default is as before, and none for a new layer.",
		object{"type": "string"}, nil),
	discardHistory,
	optional("memory", "The most memory that the source is to take for this, such as 1GiB. The default, and the most, is the source's own limit.",
		object{"type": "string"}, nil),
}

var discardHistory = flag("discard-history", "Consents to losing history. Without it, such a write gets 409, which says what would be lost.")

// uploadTypes are the media types that /api lists. A file is recognised by its content, whichever it is sent as.
var uploadTypes = []string{
	typeGeoJSON, "application/zip", "application/gzip", "text/csv", "text/tab-separated-values",
	"application/vnd.google-earth.kml+xml", "application/vnd.google-earth.kmz", "application/gpx+xml",
	"application/geopackage+sqlite3", "application/flatgeobuf", "application/vnd.apache.parquet",
	"application/vnd.openstreetmap.data+xml", "application/octet-stream",
}

func writeRoutes() []route {
	return []route{
		writeRoute(http.MethodPut, "", "putLayer", "Adds or replaces a layer", (*server).putLayer,
			uploadTypes, uploadParameters...),
		writeRoute(http.MethodDelete, "", "deleteLayer", "Removes a layer", (*server).deleteLayer, nil, discardHistory),
		writeRoute(http.MethodPut, "/items/{id}", "putFeature", "Adds or replaces a feature", (*server).putFeature, []string{typeGeoJSON}),
		writeRoute(http.MethodDelete, "/items/{id}", "deleteFeature", "Removes a feature", (*server).deleteFeature, nil),
		writeRoute(http.MethodPost, "/edits", "edit", `Applies {"put": [Feature, …], "delete": [id, …]} as one version`, (*server).postEdits, []string{typeJSON}),
	}
}

func (s *server) putLayer(c *write) (*Receipt, error) {
	if strings.HasPrefix(c.r.Header.Get("Content-Type"), "multipart/") {
		return nil, fmt.Errorf("%w: send the file itself as the body, not a form (with curl, -T FILE)", ingest.ErrInvalid)
	}
	c.options.Title = c.params.Get("title")
	c.options.Description = c.params.Get("description")
	c.options.Attribution = c.params.Get("attribution")
	c.options.License = c.params.Get("license")
	c.options.TimeProperty = c.params.Get("time-property")
	c.options.Index = c.params.Get("index")
	c.options.Network = c.params.Get("network") == "true"
	c.options.KindProperty = c.params.Get("kind-property")
	c.options.OneWayProperty = c.params.Get("oneway-property")
	for _, name := range []string{"kind-property", "oneway-property"} {
		if c.params.Has(name) && !c.options.Network {
			return nil, &geoauth.ParamError{Name: name, Reason: "describes a road network: add network=true"}
		}
	}
	if err := c.readProfiles(); err != nil {
		return nil, err
	}
	if err := c.readTileOptions(); err != nil {
		return nil, err
	}
	if err := c.readHistoryOptions(); err != nil {
		return nil, err
	}
	if err := c.readMemory(s.Source.Memory); err != nil {
		return nil, err
	}
	if c.r.ContentLength > s.MaxUpload {
		return nil, &http.MaxBytesError{Limit: s.MaxUpload}
	}
	// An upload may take all the memory that the source has, so uploads take turns.
	select {
	case s.uploading <- struct{}{}:
		defer func() { <-s.uploading }()
	case <-c.r.Context().Done():
		return nil, c.r.Context().Err()
	}
	if c.params.Has("memory") {
		before := debug.SetMemoryLimit(-1)
		debug.SetMemoryLimit(min(before, source.HeapLimit(c.options.Memory)))
		defer debug.SetMemoryLimit(before)
	}
	layer, err := ingest.Read(uploadBody{c.r.Body, http.NewResponseController(c.w)}, ingest.Options{
		CRS: c.params.Get("crs"), Encoding: c.params.Get("encoding"), Member: c.params.Get("member"),
		IDProperty: c.params.Get("id-property"), GeometryProperty: c.params.Get("geometry-property"),
		XProperty: c.params.Get("x-property"), YProperty: c.params.Get("y-property"),
		Separator: c.params.Get("separator"), Decimal: c.params.Get("decimal"),
		Limits: ingest.Limits{StreamBytes: s.MaxUpload}, Memory: c.options.Memory, TempDir: s.Store.Dir(),
	})
	if err != nil {
		return nil, err
	}
	features := cmp.Or(layer.Spool, spool.Of(layer.Features))
	defer features.Close()
	c.options.Input = &source.Input{Format: layer.Format, CRS: layer.CRS, Encoding: layer.Encoding, Notices: layer.Notices, Fields: layer.Fields}
	done, err := s.Source.PublishSpool(c.r.Context(), c.layer, features, c.options)
	if errors.Is(err, source.ErrTooManyTiles) {
		return nil, &geoauth.ParamError{Name: "max-zoom", Reason: "is too high: " + err.Error()}
	}
	receipt, err := c.outcome(done, err, layer.Notices)
	if err != nil {
		return nil, err
	}
	receipt.Read = &Reading{Features: features.Len(), Format: layer.Format, CRS: layer.CRS, Encoding: layer.Encoding}
	return receipt, nil
}

// readMemory lets an upload ask for less memory than the source's limit, which is 0 if it has none.
func (c *write) readMemory(limit int64) (err error) {
	c.options.Memory = limit
	if !c.params.Has("memory") {
		return nil
	}
	c.options.Memory, err = source.ParseMemory(c.params.Get("memory"))
	if limit > 0 && c.options.Memory > limit {
		return &geoauth.ParamError{Name: "memory", Reason: fmt.Sprintf(
			"is more than the %dMiB that this source may take: ask for less, or start the source with a larger --memory", limit>>20)}
	}
	return err
}

func (c *write) readTileOptions() error {
	c.options.NoTiles = c.params.Get("no-tiles") == "true"
	if !c.params.Has("max-zoom") {
		return nil
	}
	z, err := strconv.Atoi(c.params.Get("max-zoom"))
	if err != nil || source.CheckZoom(z) != nil || c.options.NoTiles {
		return &geoauth.ParamError{Name: "max-zoom", Reason: "must be a whole number from 0 to 22, and not come with no-tiles"}
	}
	c.options.MaxZoom = &z
	return nil
}

func (c *write) readHistoryOptions() (err error) {
	c.options.DiscardHistory = c.params.Get("discard-history") == "true"
	if c.params.Has("keep-history") {
		c.options.KeepHistory, err = source.ParseRetention(c.params.Get("keep-history"))
	}
	return err
}

func (s *server) deleteLayer(c *write) (*Receipt, error) {
	if err := c.readHistoryOptions(); err != nil {
		return nil, err
	}
	done, err := s.Source.Delete(c.r.Context(), c.layer, c.options)
	return c.outcome(done, err, nil)
}

// An uploadBody gives each read a deadline, and marks its errors as the connection's.
type uploadBody struct {
	body    io.Reader
	control *http.ResponseController
}

func (b uploadBody) Read(p []byte) (int, error) {
	// A wrapped ResponseWriter may have no deadlines; the upload then goes on without one.
	_ = b.control.SetReadDeadline(time.Now().Add(stallLimit))
	n, err := b.body.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		return n, bodyError{Err: err}
	}
	_ = b.control.SetReadDeadline(time.Time{}) // or it would cancel the request during a long build
	return n, err
}

func (c *write) readProfiles() error {
	if c.params.Has("profile") && !c.options.Network {
		return &geoauth.ParamError{Name: "profile", Reason: "describes a road network: add network=true"}
	}
	c.options.Profiles = new(source.Profiles)
	for _, profile := range c.params["profile"] {
		if err := c.options.Profiles.Add(profile); err != nil {
			return err
		}
	}
	return nil
}
