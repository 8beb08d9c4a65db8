package main

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/ingest"
	"github.com/geoauth/gisd/samples"
	"github.com/geoauth/gisd/tiles"
	"github.com/geoauth/gisd/web"
)

func demoCommand() *cobra.Command {
	var address string
	c := &cobra.Command{
		Use:     "demo",
		Short:   "Serve the built-in samples under a throwaway key",
		Long:    "Publishes the built-in samples into a temporary store and serves them. Interrupting it removes everything.",
		Example: "  gisd demo\n  gisd demo --listen 127.0.0.1:9000",
		Args:    cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			listener, err := listen(address)
			if err != nil && !c.Flags().Changed("listen") {
				listener, err = listen("127.0.0.1:0")
			}
			if err != nil {
				return err
			}
			defer listener.Close()
			dir, err := os.MkdirTemp("", "gisd-demo-")
			if err != nil {
				return err
			}
			defer os.RemoveAll(dir)
			src := &source.Source{ValidFor: source.DefaultValidity, Tiler: tiles.Render}
			if src.Key, err = source.GenerateKey("demo.gisd.invalid"); err != nil {
				return err
			}
			pub := filepath.Join(dir, "demo.pub")
			if err := writeNew(pub, src.Key.Public().String(), 0o644); err != nil {
				return err
			}
			if src.Store, err = store.Create(filepath.Join(dir, "store")); err != nil {
				return err
			}
			defer src.Store.Close()
			for _, sample := range samples.All() {
				if err := publishSample(c.Context(), src, sample); err != nil {
					return fmt.Errorf("sample %s: %w", sample.Name, err)
				}
			}
			if err := publishClosures(c.Context(), src); err != nil {
				return fmt.Errorf("sample %s: %w", samples.Closures.Name, err)
			}
			config := web.Config{Store: src.Store, Source: src, Token: rand.Text(), PublicKey: src.Key.Public().String()}
			notef("%s", samples.Credit)
			return service{source: src}.serve(c.Context(), listener, config, func(url string) {
				fmt.Printf("\nThe map is at %s/\nIts token for uploads is %s\n", url, config.Token)
				fmt.Print("In another terminal, ask which country lies under a point, and verify the answer:\n\n")
				fmt.Printf("  %s query '%s/collections/countries/locate?point=2.35,48.86' --pub %s\n\nPress Ctrl-C to stop.\n",
					shellWord(ownCommand()), url, shellWord(pub))
			})
		},
	}
	c.Flags().StringVar(&address, "listen", defaultListen, "the `ADDR` to listen on; if the default is taken, a free port is chosen")
	return c
}

func publishSample(ctx context.Context, src *source.Source, sample samples.Sample) error {
	file, err := sample.Open()
	if err != nil {
		return err
	}
	defer file.Close()
	layer, err := ingest.Read(file, ingest.Options{})
	if err != nil {
		return err
	}
	options := source.Options{
		Network: sample.Network, Input: inputOf(layer),
		Title: sample.Title, Description: sample.Description, Attribution: sample.Attribution, License: sample.License,
	}
	if sample.Network {
		options.Profiles, _, err = readProfiles(builtinProfiles)
		if err != nil {
			return err
		}
	}
	if _, err := src.Publish(ctx, sample.Name, layer.Features, options); err != nil {
		return err
	}
	notef("published %s: %s", sample.Name, plural(len(layer.Features), "feature"))
	return nil
}

// publishClosures gives the demo a layer with a past. Catching up after each edit gives each state its own tiles.
func publishClosures(ctx context.Context, src *source.Source) error {
	sample, roads := samples.Closures, samples.ClosureRoads()
	options := source.Options{
		Network: sample.Network, KeepHistory: source.Forever,
		Title: sample.Title, Description: sample.Description, License: sample.License,
	}
	if _, err := src.Publish(ctx, sample.Name, roads, options); err != nil {
		return err
	}
	for _, edit := range []ingest.Edits{{Delete: []string{samples.ClosedRoad}}, {Put: roads[:1]}} {
		if _, err := src.Edit(ctx, sample.Name, edit.Put, edit.Delete, source.Options{}); err != nil {
			return err
		}
		if err := src.CatchUp(ctx); err != nil {
			return err
		}
	}
	notef("published %s: %s, invented, in 3 versions", sample.Name, plural(len(roads), "feature"))
	return nil
}

// ownCommand returns a word that starts this program from any folder.
func ownCommand() string {
	if name := os.Args[0]; filepath.Base(name) != name {
		if path, err := filepath.Abs(name); err == nil {
			return path
		}
	}
	return os.Args[0]
}

var plainWord = regexp.MustCompile(`^[\w./:-]+$`)

func shellWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
