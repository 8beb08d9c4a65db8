package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/ingest"
)

type publishFlags struct {
	sourceFlags
	remote  remoteFlags
	layer   string
	input   ingest.Options
	options source.Options
	maxZoom int
	memory  memoryFlag

	profiles []string // names and files, until resolve puts each file's text in its place
}

func publishCommand() *cobra.Command {
	var f publishFlags
	c := &cobra.Command{
		Use:   "publish FILE (--store DIR --key KEY | --to URL --token-file FILE)",
		Short: "Add or replace a layer, and sign the new version",
		Long: "Reads FILE, or standard input for -, builds its indexes and signs a new version of the store.\n" +
			"With --to, a running source does that. If anything fails, the store stays as it was.\n\n" +
			"FILE is GeoJSON, a shapefile, GeoPackage, FlatGeobuf, GeoParquet, CSV, TSV, KML, KMZ, GPX\nor OpenStreetMap, and may be gzipped or zipped.",
		Example: "  gisd publish counties.geojson --store data --key source.key\n" +
			"  gisd publish depots.csv --id-property code --store data --key source.key\n" +
			"  gisd publish parcels.zip --to https://maps.example.org --token-file token",
		Args: cobra.ExactArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			if err := f.resolve(c, args[0]); err != nil {
				return err
			}
			if c.Flags().Changed("to") {
				return f.upload(c.Context(), args[0])
			}
			return f.publish(c.Context(), args[0])
		},
	}
	f.register(c)
	f.remote.register(c)
	f.memory.register(c)
	c.Flags().StringVar(&f.layer, "layer", "", "the layer's `NAME` (default: the file's name)")
	c.Flags().StringVar(&f.input.CRS, "crs", "", "the file's coordinate system, as `EPSG:N` or a .prj file, in place of what it states")
	c.Flags().StringVar(&f.input.Encoding, "encoding", "", "the `NAME` of the file's text encoding, in place of what it states")
	c.Flags().StringVar(&f.input.Member, "member", "", "the `NAME` of the layer to read, where a file, a zip or a folder holds several")
	c.Flags().StringVar(&f.input.IDProperty, "id-property", "", "the `NAME` of the property whose values become the ids")
	c.Flags().StringVar(&f.input.XProperty, "x-property", "", "for CSV, the `NAME` of the column of longitudes or eastings")
	c.Flags().StringVar(&f.input.YProperty, "y-property", "", "for CSV, the `NAME` of the column of latitudes or northings")
	c.Flags().StringVar(&f.input.GeometryProperty, "geometry-property", "", "for CSV, the `NAME` of a column of WKT")
	c.Flags().StringVar(&f.input.Separator, "separator", "", "for CSV, the `CHARACTER` between cells, or comma, semicolon, tab or space")
	c.Flags().StringVar(&f.input.Decimal, "decimal", "", "for CSV, the decimal `MARK`: point or comma")
	c.Flags().StringVar(&f.options.Title, "title", "", "the layer's title, as plain `TEXT` (default: its name)")
	c.Flags().StringVar(&f.options.Description, "description", "", "`TEXT` that says what the layer holds")
	c.Flags().StringVar(&f.options.Attribution, "attribution", "", "the credit to show with the layer, as plain `TEXT`")
	c.Flags().StringVar(&f.options.License, "license", "", "the name or the address of the layer's licence, as `TEXT`")
	c.Flags().StringVar(&f.options.TimeProperty, "time-property", "",
		"the property that datetime applies to, or those of a start and an end: `NAME[,END]` (default: the only field of dates or times)")
	c.Flags().StringVar(&f.options.Index, "index", "", "the fields to index for filters, as `NAME,…`, or none (default: all that fit a budget)")
	c.Flags().BoolVar(&f.options.Network, "network", false, "make the lines a road network too")
	c.Flags().StringVar(&f.options.KindProperty, "kind-property", "", "with --network, the `NAME` of the property that holds the kind of a road (default: highway or fclass)")
	c.Flags().StringVar(&f.options.OneWayProperty, "oneway-property", "", "with --network, the `NAME` of the property that holds the direction of a road (default: oneway or one_way)")
	c.Flags().StringArrayVar(&f.profiles, "profile", nil, "with --network, a kind of traffic to prove quickest routes for: `car|bike|foot|FILE` (repeatable)")
	c.Flags().BoolVar(&f.options.NoTiles, "no-tiles", false, "build no vector tiles")
	c.Flags().IntVar(&f.maxZoom, "max-zoom", 0, "the top zoom `Z` of the tiles (default: it follows the data)")
	c.Flags().Var(retentionFlag{&f.options.KeepHistory}, "keep-history",
		"keep each past state for this `DURATION`, forever or none (default: as before, and none for a new layer)")
	c.Flags().BoolVar(&f.options.DiscardHistory, "discard-history", false, "consent to a shorter --keep-history")
	return c
}

// resolve settles the layer's name, and reads the file that --crs may name.
func (f *publishFlags) resolve(c *cobra.Command, path string) (err error) {
	if !c.Flags().Changed("layer") {
		if path == "-" {
			return usagef("standard input has no name: give the layer one with --layer")
		}
		f.layer = ingest.LayerName(path)
	}
	if err := source.CheckName(f.layer); err != nil {
		return usagef("%w; choose a name with --layer", err)
	}
	for _, name := range []string{"kind-property", "oneway-property"} {
		if c.Flags().Changed(name) && !f.options.Network {
			return usagef("--%s describes a road network: add --network", name)
		}
	}
	if len(f.profiles) > 0 && !f.options.Network {
		return usagef("--profile describes a road network: add --network")
	}
	f.options.Profiles, f.profiles, err = readProfiles(f.profiles)
	if err != nil {
		return err
	}
	if c.Flags().Changed("max-zoom") {
		f.options.MaxZoom = &f.maxZoom
		if f.options.NoTiles {
			return usagef("--max-zoom and --no-tiles exclude each other")
		}
		if err := source.CheckZoom(f.maxZoom); err != nil {
			return usagef("--max-zoom %d: %w", f.maxZoom, err)
		}
	}
	if strings.HasSuffix(strings.ToLower(f.input.CRS), ".prj") {
		f.input.CRS, err = parseFile("--crs", f.input.CRS, func(text string) (string, error) { return text, nil })
	}
	return err
}

func (f *publishFlags) publish(ctx context.Context, path string) error {
	src, err := f.signer()
	if err != nil {
		return err
	}
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(50) // the heap has few pointers, so collecting sooner saves memory and costs no time
	}
	src.Memory = f.memory.enforce()
	f.input.Memory = src.Memory
	f.input.TempDir = nearestFolder(f.dir)
	layer, err := readLayer(path, f.input)
	if err != nil {
		return err
	}
	defer layer.Spool.Close()
	reportReading(layer.Spool.Len(), layer.Format, layer.CRS, layer.Encoding, layer.Notices)
	if src.Store, err = store.Create(f.dir); err != nil {
		return err
	}
	defer src.Store.Close()
	f.options.Input = inputOf(layer)
	if warning := newStoreWarning(src.Store, f.dir); warning != "" {
		notef("notice: %s", warning)
	}
	shown := startStatus("waiting for the store")
	src.Progress = shown.set
	receipt, err := src.PublishSpool(ctx, f.layer, layer.Spool, f.options)
	shown.stop()
	if fault, ok := errors.AsType[*geoauth.ParamError](err); ok {
		return fmt.Errorf("--%s %s", fault.Name, fault.Reason)
	}
	if err != nil {
		return askConsent(adviseMemory(err))
	}
	reportTiles(receipt.MaxZoom, receipt.Accuracy)
	reportNotices(receipt.Notices)
	reportPublished(f.layer, receipt.Created, receipt.Digest.Version, receipt.Digest.Expires)
	trimHistory(ctx, src, receipt.KeepHistory)
	return nil
}

func inputOf(l *ingest.Layer) *source.Input {
	return &source.Input{Format: l.Format, CRS: l.CRS, Encoding: l.Encoding, Notices: l.Notices, Fields: l.Fields}
}

func readLayer(path string, o ingest.Options) (layer *ingest.Layer, err error) {
	bar := progress{label: "reading"}
	defer bar.clear()
	o.Progress = bar.set
	if path == "-" {
		layer, err = ingest.Read(os.Stdin, o)
	} else {
		layer, err = ingest.ReadFile(path, o)
	}
	if _, named := err.(*os.PathError); err != nil && !named { //nolint:errorlint // only then does its text begin with the path
		err = fmt.Errorf("%s: %w", path, err)
	}
	return layer, err
}
