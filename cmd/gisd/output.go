package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
)

// An output prints the pages of an answer in one format. Until finish, it has printed nothing that looks whole.
type output interface {
	add(*geoauth.Answer) error
	finish() error
}

// A collection prints GeoJSON: one page as it is, or several joined.
type collection struct {
	joiner
	buffered *bufio.Writer
	all      bool
}

func newCollection(all bool) *collection {
	buffered := bufio.NewWriter(textOutput())
	return &collection{joiner{out: buffered}, buffered, all}
}

func (c *collection) add(page *geoauth.Answer) error {
	if page.Tile != nil {
		return printTile(page)
	}
	if c.pages == 0 && (!c.all || page.Next == "") {
		_, err := fmt.Fprintf(c.buffered, "%s\n", page.JSON())
		return err
	}
	return c.joiner.add(page)
}

func (c *collection) finish() error { return c.buffered.Flush() }

// A lineOutput prints a feature a line, as CSV or as a GeoJSON sequence. Any start of such text looks whole, and
// the columns of CSV are known only at the end. So the features wait in a temporary file.
type lineOutput struct {
	asCSV    bool
	spool    *os.File
	buffered *bufio.Writer
	columns  map[string]bool   // the names of properties, as JSON
	spooled  map[string]bool   // by id, as in a joiner
	meters   []json.RawMessage // one for each feature, if the answer has that
	leftOut  map[string]bool   // the members of the result that the format has no place for
}

func newLineOutput(asCSV bool) (*lineOutput, error) {
	spool, err := os.CreateTemp("", "gisd-query-")
	if err != nil {
		return nil, err
	}
	_ = os.Remove(spool.Name()) // where an open file can go, no interruption then leaves it behind
	return &lineOutput{
		asCSV: asCSV, spool: spool, buffered: bufio.NewWriter(spool),
		columns: map[string]bool{}, spooled: map[string]bool{}, leftOut: map[string]bool{},
	}, nil
}

func (o *lineOutput) close() {
	_ = o.spool.Close()
	_ = os.Remove(o.spool.Name())
}

func (o *lineOutput) add(page *geoauth.Answer) error {
	if kind := string(feature.Member(page.JSON(), "type")); kind != `"FeatureCollection"` && kind != `"Feature"` {
		return usagef("this answer has no features to write in that format: leave out --format")
	}
	for name, value := range feature.Members(page.Result) {
		var list []json.RawMessage
		if o.asCSV && string(name) == `"meters"` && json.Unmarshal(value, &list) == nil && len(list) == len(page.Features) {
			o.meters = append(o.meters, list...)
		} else if string(name) != `"next"` {
			o.leftOut[strings.Trim(string(name), `"`)] = true
		}
	}
	repeats := feature.Member(page.Result, "edges") != nil
	var line []byte
	for _, f := range page.Features {
		if o.spooled[string(f.ID)] {
			continue
		}
		if repeats {
			o.spooled[string(f.ID)] = true
		}
		for name := range feature.Members(f.Properties) {
			o.columns[string(name)] = true
		}
		line = append(f.AppendJSON(line[:0]), '\n')
		if _, err := o.buffered.Write(line); err != nil {
			return err
		}
	}
	return nil
}

func (o *lineOutput) finish() error {
	if err := o.buffered.Flush(); err != nil {
		return err
	}
	if _, err := o.spool.Seek(0, io.SeekStart); err != nil {
		return err
	}
	if len(o.leftOut) > 0 {
		notef("notice: this format has no place for the answer's result (%s); leave out --format to get it",
			strings.Join(slices.Sorted(maps.Keys(o.leftOut)), ", "))
	}
	if o.asCSV {
		return writeCSV(textOutput(), o.spool, slices.Sorted(maps.Keys(o.columns)), o.meters)
	}
	_, err := io.Copy(textOutput(), o.spool)
	return err
}
