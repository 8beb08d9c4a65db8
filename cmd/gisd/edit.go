package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/ingest"
)

type editFlags struct {
	sourceFlags
	remote    remoteFlags
	layer     string
	deletes   []string
	ifVersion uint64
	memory    memoryFlag
}

func editCommand() *cobra.Command {
	var f editFlags
	c := &cobra.Command{
		Use:   "edit [FILE] --layer NAME (--store DIR --key KEY | --to URL --token-file FILE)",
		Short: "Add, replace or delete features, as one version",
		Long: "FILE, or standard input for -, holds a Feature or a FeatureCollection to put, or\n" +
			`{"put": [Feature, …], "delete": [id, …]}. A feature replaces the one with its id.`,
		Example: "  gisd edit parcel.geojson --layer parcels --store data --key source.key\n" +
			"  gisd edit --layer roads --delete 4711 --to https://maps.example.org --token-file token",
		Args: cobra.MaximumNArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			edits, err := f.read(args)
			if err != nil {
				return err
			}
			reportNotices(edits.Notices)
			if c.Flags().Changed("to") {
				return f.send(c.Context(), edits)
			}
			return f.apply(c.Context(), edits)
		},
	}
	f.register(c)
	f.remote.register(c)
	f.memory.register(c)
	c.MarkFlagsMutuallyExclusive("memory", "to")
	c.Flags().StringVar(&f.layer, "layer", "", "the `NAME` of the layer to edit")
	c.Flags().StringArrayVar(&f.deletes, "delete", nil, "delete the feature with this `ID`; may be repeated")
	c.Flags().Uint64Var(&f.ifVersion, "if-version", 0, "refuse if the features have changed since version `N`")
	require(c, "layer")
	return c
}

func (f *editFlags) read(args []string) (*ingest.Edits, error) {
	if len(args) == 0 {
		if len(f.deletes) == 0 {
			return nil, usagef("there is nothing to do: give a FILE or --delete")
		}
		return &ingest.Edits{Delete: f.deletes}, nil
	}
	read := os.ReadFile
	if args[0] == "-" {
		read = func(string) ([]byte, error) { return io.ReadAll(os.Stdin) }
	}
	data, err := read(args[0])
	if err != nil {
		return nil, err
	}
	edits, err := ingest.ParseEdits(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", args[0], err)
	}
	edits.Delete = append(edits.Delete, f.deletes...)
	return edits, nil
}

func (f *editFlags) apply(ctx context.Context, edits *ingest.Edits) error {
	src, err := f.signer()
	if err != nil {
		return err
	}
	if src.Store, err = openStore(f.dir); err != nil {
		return err
	}
	defer src.Store.Close()
	src.Memory = f.memory.enforce()
	receipt, err := src.Edit(ctx, f.layer, edits.Put, edits.Delete, source.Options{IfVersion: f.ifVersion})
	if err != nil {
		return adviseMemory(err)
	}
	reportNotices(receipt.Notices)
	f.report(edits, receipt.Digest.Version, receipt.Digest.Expires)
	stop := spin("catching up")
	err = src.CatchUp(ctx)
	stop()
	if err != nil {
		notef("notice: the edit is signed, but the layer's tiles, routes or indexes lag behind it: %v", err)
	}
	return nil
}

func (f *editFlags) send(ctx context.Context, edits *ingest.Edits) error {
	src, err := f.remote.open()
	if err != nil {
		return err
	}
	var puts, deletes [][]byte
	for _, put := range edits.Put {
		puts = append(puts, put.AppendJSON(nil))
	}
	for _, key := range edits.Delete {
		deletes = append(deletes, feature.AppendString(nil, key))
	}
	comma := []byte(",")
	body := fmt.Appendf(nil, `{"put":[%s],"delete":[%s]}`, bytes.Join(puts, comma), bytes.Join(deletes, comma))
	src.ifVersion = f.ifVersion
	receipt, err := src.write(ctx, http.MethodPost, "/collections/"+url.PathEscape(f.layer)+"/edits", bytes.NewReader(body), int64(len(body)))
	if err != nil {
		return err
	}
	reportNotices(receipt.Notices)
	f.report(edits, receipt.Version, receipt.Expires)
	return nil
}

func (f *editFlags) report(edits *ingest.Edits, version uint64, expires time.Time) {
	notef("put %s and deleted %d in layer %s: version %d, valid until %s",
		plural(len(edits.Put), "feature"), len(edits.Delete), f.layer, version, expires.UTC().Format(time.RFC3339))
}
