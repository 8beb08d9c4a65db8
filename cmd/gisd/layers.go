package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
)

type layersFlags struct {
	trustFlags
	dir string
}

func layersCommand() *cobra.Command {
	var f layersFlags
	c := &cobra.Command{
		Use:   "layers (--store DIR | URL --pub PUB) [NAME]",
		Short: "List the layers, or show one's metadata and fields",
		Long:  "Lists the layers of a store, or of the server at URL. What a server says is verified, and so is a store with --pub.",
		Example: "  gisd layers --store data\n  gisd layers https://maps.example.org --pub source.pub\n" +
			"  gisd layers https://maps.example.org counties --pub source.pub",
		SuggestFor: []string{"list", "ls", "info"},
		Args:       cobra.MaximumNArgs(2),
		RunE:       f.run,
	}
	f.registerOptional(c)
	c.Flags().StringVar(&f.dir, "store", "", "the store's folder, `DIR`")
	return c
}

func (f *layersFlags) run(c *cobra.Command, args []string) error {
	trust, err := f.load(c)
	if err != nil {
		return err
	}
	remote := len(args) > 0 && strings.Contains(args[0], "://")
	verifies := len(trust.Keys) > 0
	switch {
	case !verifies && (remote || trust.MaxAge != 0 || trust.MinVersion != 0 || !trust.At.IsZero()):
		return missingFlag(c.Flags().Lookup("pub"))
	case remote && f.dir != "" && f.dir != os.Getenv(variable("store")):
		return usagef("--store and a server's address exclude each other")
	case remote:
		return listServer(c.Context(), args[0], args[1:], trust)
	case f.dir == "" || len(args) > 1:
		return usagef("name a store with --store DIR, or a server with its address, such as https://maps.example.org, and --pub PUB")
	}
	return listStore(f.dir, args, trust)
}

// A catalogue reads the answers about the layers of one version.
type catalogue struct {
	// ask returns the JSON of an answer, whose result may say that something is missing.
	ask func(*geoauth.Query) ([]byte, error)
	// size is nil for a server, since no answer proves a layer's size.
	size func(layer string) int64
}

func listStore(dir string, names []string, trust geoauth.Trust) error {
	st, err := openStore(dir)
	if err != nil {
		return err
	}
	defer st.Close()
	snap, err := st.Current()
	if err != nil {
		return fmt.Errorf("--store %s: %w; `gisd publish` adds one", dir, err)
	}
	defer snap.Release()
	local := catalogue{size: snap.LayerSize, ask: func(q *geoauth.Query) ([]byte, error) {
		reply, err := snap.Answer(nil, q, nil)
		if err == nil && trust.Keys != nil {
			_, err = geoauth.Verify(reply.Body, q, trust)
		}
		return reply.Body, err
	}}
	if err := local.print(names); err != nil {
		return err
	}
	if trust.Keys != nil {
		notef("verified: %s", describe(snap.Digest()))
	} else {
		notef("%s", describe(snap.Digest()))
	}
	return nil
}

var errChanged = errors.New("the data changed while it was being listed: try again")

func listServer(ctx context.Context, address string, names []string, trust geoauth.Trust) (err error) {
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || strings.ContainsAny(address, "?#") {
		return usagef("%q is not a server's address, such as https://maps.example.org", address)
	}
	client := &geoauth.Client{Mirrors: []string{strings.TrimSuffix(strings.TrimRight(address, "/"), "/collections")}, Trust: trust}
	var first geoauth.Digest
	remote := catalogue{ask: func(q *geoauth.Query) ([]byte, error) {
		answer, err := client.Ask(ctx, q)
		if err != nil {
			return nil, explain(err)
		}
		if first.Version == 0 {
			first = answer.Digest
		} else if answer.Digest.Root != first.Root {
			return nil, errChanged
		}
		return answer.JSON(), nil
	}}
	const attempts = 5
	for range attempts {
		first = geoauth.Digest{}
		err = remote.print(names)
		if !errors.Is(err, errChanged) {
			break
		}
	}
	if err == nil {
		notef("verified: %s", describe(first))
	}
	return err
}

// read decodes the answer to a question into each target, and reports whether what it asks about exists.
func read[R any](c catalogue, question geoauth.Question[R], targets ...any) (exists bool, err error) {
	q, err := geoauth.NewQuery(question)
	if err != nil {
		return false, err
	}
	text, err := c.ask(q)
	if err != nil || feature.Member(text, "result", "missing") != nil {
		return false, err
	}
	for _, target := range targets {
		if err := json.Unmarshal(text, target); err != nil {
			return false, err
		}
	}
	return true, nil
}

// A listedLayer is all that the answers tell of one layer.
type listedLayer struct {
	geoauth.LayerResult
	tiles    *geoauth.TileJSONResult // nil if it has none
	metadata *geoauth.MetadataResult // nil if it was published without
	signed   map[string]json.RawMessage
	withheld bool // the server refused the metadata, without a proof that there is none
	history  string
}

func (c catalogue) complete(l *listedLayer) error {
	var tiles geoauth.TileJSONResult
	if exists, err := read(c, geoauth.TileJSON{Layer: l.ID}, &tiles); err != nil {
		return err
	} else if exists {
		l.tiles = &tiles
	}
	var typed struct{ Result *geoauth.MetadataResult }
	var raw struct{ Result map[string]json.RawMessage }
	_, err := read(c, geoauth.Metadata{Layer: l.ID}, &typed, &raw)
	if refusal, ok := errors.AsType[*geoauth.ServerError](err); ok && refusal.Status == http.StatusNotFound {
		notef("notice: the server gives no metadata for %s, and does not prove that there is none: it may be of an older release", l.ID)
		l.withheld = true
		return nil
	}
	l.metadata = typed.Result
	l.signed = raw.Result
	return err
}

// print writes the list, or the one layer that names holds. It writes nothing until it has read everything.
func (c catalogue) print(names []string) error {
	var list geoauth.LayersResult
	if _, err := read(c, geoauth.Layers{}, &list); err != nil {
		return err
	}
	var layers []listedLayer
	for _, described := range list.Collections {
		if len(names) > 0 && described.ID != names[0] {
			continue
		}
		l := listedLayer{LayerResult: described}
		if err := c.complete(&l); err != nil {
			return err
		}
		history, err := c.retention(l.ID)
		if err != nil {
			return err
		}
		l.history = history
		layers = append(layers, l)
	}
	if len(names) == 0 {
		return c.printList(layers)
	}
	if len(layers) == 0 {
		return fmt.Errorf("there is no layer named %q; leave the name out to list them", names[0])
	}
	return c.printLayer(layers[0])
}
