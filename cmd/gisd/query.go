package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
)

func queryCommand() *cobra.Command {
	var (
		f        trustFlags
		all      bool
		data     dataFlags
		timeout  time.Duration
		maxBytes int64
	)
	c := &cobra.Command{
		Use:     "query URL --pub PUB",
		Short:   "Ask a server, and print the answer only if it verifies",
		Long:    "Asks URL, verifies the answer against that question, and prints the verified JSON and nothing else.",
		Example: "  gisd query 'http://127.0.0.1:8080/collections/counties/locate?point=-73.98,40.75' --pub source.pub",
		Args:    cobra.ExactArgs(1),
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
			return query(c.Context(), client, q, all)
		},
	}
	f.register(c)
	c.Flags().BoolVar(&all, "all", false, "follow the pages, and print them as one collection")
	data.register(c, "post this `FILE`, or - for standard input. For locate and intersects, any file that publish reads")
	c.Flags().DurationVar(&timeout, "timeout", 2*time.Minute, "the longest wait for one reply; 0 is no limit")
	c.Flags().Int64Var(&maxBytes, "max-bytes", 256<<20, "refuse a reply of more than `N` bytes")
	return c
}

func query(ctx context.Context, client *geoauth.Client, q *geoauth.Query, all bool) error {
	out := bufio.NewWriter(os.Stdout)
	joined := joiner{out: out}
	for page, err := range client.Pages(ctx, q) {
		if err != nil {
			return explain(err, joined.pages)
		}
		if page.Missing != "" {
			return fmt.Errorf("%s (%s)", absence(page), describeAnswer(page))
		}
		if page.Tile != nil {
			return printTile(page)
		}
		if joined.pages == 0 && (!all || page.Next == "") {
			fmt.Fprintf(out, "%s\n", page.JSON())
			if err := out.Flush(); err != nil {
				return err
			}
			notef("verified: %s, by a proof of %d bytes", describeAnswer(page), page.ProofSize)
			if page.Next != "" {
				notef("notice: this is one page of the answer; --all gets the rest")
			}
			if feature.Member(page.Result, "more") != nil {
				notef("notice: more features lie within that distance than k lets through")
			}
			return nil
		}
		if err := joined.add(page); err != nil {
			return err
		}
		if page.Next == "" {
			notef("verified: %s in %d pages, %s", plural(joined.features, "feature"), joined.pages, describeAnswer(page))
		}
	}
	return out.Flush()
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

func explain(err error, pagesPrinted int) error {
	if !errors.Is(err, geoauth.ErrUnreachable) && !errors.Is(err, geoauth.ErrBug) && !errors.As(err, new(*geoauth.ServerError)) {
		err = fmt.Errorf("rejected: %w", err)
	}
	if pagesPrinted > 0 {
		err = fmt.Errorf("page %d: %w\nthe output is incomplete", pagesPrinted+1, err)
	}
	return err
}

// A joiner streams pages as one FeatureCollection. It closes the document only after the last page,
// so no JSON reader can take a part for the whole.
type joiner struct {
	out             io.Writer
	pages, features int
	lists           map[string][]json.RawMessage // the arrays in the results so far, joined
	printed         map[string]bool              // by id. Only crossings need it: each page repeats the features of its edges
}

func (j *joiner) add(a *geoauth.Answer) error {
	var page struct {
		Features []json.RawMessage
		Result   map[string]json.RawMessage
	}
	if err := json.Unmarshal(a.JSON(), &page); err != nil {
		return err
	}
	j.pages++
	if j.pages == 1 {
		j.lists = map[string][]json.RawMessage{}
		j.printed = map[string]bool{}
		fmt.Fprint(j.out, `{"type":"FeatureCollection","features":[`)
	}
	for i, text := range page.Features {
		id := string(a.Features[i].ID)
		if j.printed[id] {
			continue
		}
		if page.Result["edges"] != nil {
			j.printed[id] = true
		}
		j.features++
		if j.features > 1 {
			fmt.Fprint(j.out, ",")
		}
		if _, err := j.out.Write(text); err != nil {
			return err
		}
	}
	result := map[string]any{}
	for name, value := range page.Result {
		var list []json.RawMessage
		result[name] = value
		if json.Unmarshal(value, &list) == nil && len(list) > 0 {
			j.lists[name] = append(j.lists[name], list...)
		}
	}
	if a.Next != "" {
		return nil
	}
	for name, list := range j.lists {
		result[name] = list
	}
	var state string
	if a.State != nil {
		state = `,"state":` + string(feature.Member(a.JSON(), "state"))
	}
	text, err := json.Marshal(result)
	if err == nil {
		_, err = fmt.Fprintf(j.out, `],"numberReturned":%d,"result":%s%s}`+"\n", j.features, text, state)
	}
	return err
}
