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
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
)

func queryCommand() *cobra.Command {
	var (
		f        trustFlags
		out      outputFlags
		data     dataFlags
		timeout  time.Duration
		maxBytes int64
	)
	c := &cobra.Command{
		Use:   "query URL --pub PUB",
		Short: "Ask a server, and print the answer only if it verifies",
		Long:  "Asks URL, verifies the answer against that question, and prints the verified JSON and nothing else.",
		Example: "  gisd query 'http://127.0.0.1:8080/collections/counties/locate?point=-73.98,40.75' --pub source.pub\n" +
			"  gisd query http://127.0.0.1:8080/collections/counties/items --all --format csv --save evidence.json --pub source.pub",
		Args: cobra.ExactArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			if maxBytes < 1 {
				return usagef("--max-bytes must be at least 1")
			}
			mirror, q, err := data.question(args[0])
			if err != nil {
				return err
			}
			client := &geoauth.Client{Mirrors: []string{mirror}, HTTP: &http.Client{Timeout: timeout}, MaxBytes: maxBytes}
			if client.Trust, err = f.load(c); err != nil {
				return err
			}
			return out.query(c.Context(), client, q)
		},
	}
	f.register(c)
	out.register(c)
	data.register(c, "post this `FILE`, or - for standard input. For locate and intersects, any file that publish reads")
	c.Flags().DurationVar(&timeout, "timeout", 2*time.Minute, "the longest wait for one reply; 0 is no limit")
	c.Flags().Int64Var(&maxBytes, "max-bytes", 256<<20, "refuse a reply of more than `N` bytes")
	return c
}

// outputFlags say how much of an answer to get, and what to do with it.
type outputFlags struct {
	all          bool
	format, save string
}

func (f *outputFlags) register(c *cobra.Command) {
	c.Flags().BoolVar(&f.all, "all", false, "follow the pages, and print them as one collection")
	c.Flags().StringVar(&f.format, "format", "geojson", "the `FORMAT` to print: geojson, geojsonseq or csv")
	c.Flags().StringVar(&f.save, "save", "", "keep the answer with its proofs in this `FILE`, a page a line, for gisd verify")
}

func (f *outputFlags) query(ctx context.Context, client *geoauth.Client, q *geoauth.Query) error {
	var out output
	switch strings.ToLower(f.format) {
	case "geojson":
		out = newCollection(f.all)
	case "geojsonseq", "csv":
		lines, err := newLineOutput(strings.EqualFold(f.format, "csv"))
		if err != nil {
			return err
		}
		defer lines.close()
		out = lines
	default:
		return usagef("--format must be geojson, geojsonseq or csv")
	}
	if f.save == "" {
		return f.print(ctx, client, q, out, nil)
	}
	if f.all && q.Version() != 0 {
		return usagef("--all --save keeps a whole answer: leave the cursor out of the URL")
	}
	saved, err := newSaver(f.save, f.all)
	if err != nil {
		return err
	}
	defer saved.discard()
	return f.print(ctx, client, q, out, saved)
}

// print gives each page to out, and to saved unless that is nil.
func (f *outputFlags) print(ctx context.Context, client *geoauth.Client, q *geoauth.Query, out output, saved *saver) error {
	shown := startStatus("asking")
	defer shown.stop()
	_, streams := out.(*collection)
	var last *geoauth.Answer
	var count tally
	for page, err := range client.Pages(ctx, q) {
		if err != nil {
			return explainPage(err, count.pages, streams)
		}
		last = page
		count.add(page)
		shown.set(fmt.Sprintf("verified %s in %s so far", plural(count.features, "feature"), plural(count.pages, "page")))
		if !f.all || page.Next == "" || streams && term.IsTerminal(int(os.Stdout.Fd())) {
			shown.stop()
		}
		if page.Next != "" && !f.all && !streams && !hasLimit(q) {
			return usagef("the answer has more pages, and %s cannot show that: add --all, or give a limit other than the default", f.format)
		}
		if saved != nil {
			if err := saved.add(page); err != nil {
				return err
			}
		}
		if page.Missing != "" {
			break
		}
		if err := out.add(page); err != nil {
			return err
		}
		if !f.all {
			break
		}
	}
	if saved != nil {
		if err := saved.commit(); err != nil {
			return err
		}
	}
	if last.Missing != "" {
		return fmt.Errorf("%s (%s)", absence(last), describeAnswer(last))
	}
	if err := out.finish(); err != nil {
		return err
	}
	reportVerified(last, count)
	return nil
}

func hasLimit(q *geoauth.Query) bool {
	u, err := url.Parse(q.String())
	return err == nil && u.Query().Has("limit")
}

// A tally counts the pages of an answer, and their features.
type tally struct {
	pages, features int
	seen            map[string]bool // by id. Only crossings need it: each page repeats the features of its edges
}

func (t *tally) add(page *geoauth.Answer) {
	t.pages++
	if feature.Member(page.Result, "edges") == nil {
		t.features += len(page.Features)
		return
	}
	if t.seen == nil {
		t.seen = map[string]bool{}
	}
	for _, f := range page.Features {
		t.seen[string(f.ID)] = true
	}
	t.features = len(t.seen)
}

// cutByK words the member "more" of near's result.
const cutByK = "more features lie within that distance than k lets through"

func reportVerified(last *geoauth.Answer, count tally) {
	switch {
	case last.Tile != nil: // printTile has reported it
	case count.pages > 1:
		notef("verified: %s in %d pages, %s", plural(count.features, "feature"), count.pages, describeAnswer(last))
	default:
		notef("verified: %s, by a proof of %d bytes", describeAnswer(last), last.ProofSize)
	}
	if last.Next != "" {
		notef("notice: this is one page of the answer; --all gets the rest")
	}
	if feature.Member(last.Result, "more") != nil {
		notef("notice: %s", cutByK)
	}
}

// printTile writes the plain tile, except to a terminal.
func printTile(a *geoauth.Answer) error {
	notef("verified: a tile of %d bytes, %s, by a proof of %d bytes%s", len(a.Tile), describeAnswer(a), a.ProofSize, behind(a))
	if term.IsTerminal(int(os.Stdout.Fd())) {
		notef("notice: a tile is not text; add > FILE.mvt to keep it")
		return nil
	}
	_, err := os.Stdout.Write(a.Tile)
	return err
}

// behind says so if a tile does not show the latest edits.
func behind(a *geoauth.Answer) string {
	var result geoauth.Shown
	if a.Tile == nil || json.Unmarshal(a.Result, &result) != nil || result.Current {
		return ""
	}
	return fmt.Sprintf("; the tiles still show version %d", result.Version)
}

// explain marks an error that is a verdict on an answer.
func explain(err error) error {
	if !errors.Is(err, geoauth.ErrUnreachable) && !errors.Is(err, geoauth.ErrBug) && !errors.As(err, new(*geoauth.ServerError)) {
		return fmt.Errorf("rejected: %w", err)
	}
	return err
}

// explainPage is explain for a failure after some pages, which may have been printed.
func explainPage(err error, pages int, printed bool) error {
	switch {
	case pages == 0:
		return explain(err)
	case printed:
		return fmt.Errorf("page %d: %w\nthe output is incomplete", pages+1, explain(err))
	}
	return fmt.Errorf("page %d: %w\nnothing was printed", pages+1, explain(err))
}
