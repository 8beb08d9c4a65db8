// Package formattest runs one format by itself, so that its tests and its fuzzer link no other.
package formattest

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/format"
	"github.com/geoauth/gisd/ingest/internal/input"
	"github.com/geoauth/gisd/ingest/internal/report"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

// A Result is what a format made of a file.
type Result struct {
	Features []feature.Feature
	Notices  string // one to a line
	Err      error
}

// Read reads a file as a stream. A FeatureBytes of 0 stands for 1 MiB, and no Layer for the first.
func Read(f format.Format, data []byte, options format.Options) Result {
	var notices report.Notices
	source := &input.Source{StreamBytes: 1 << 30, Expansion: 400, FeatureExpansion: 100, ExpandedBytes: 1 << 30, Notices: &notices}
	defer source.Close()
	out := sink.New(sink.Options{MaxFeatures: 200_000, CheckMemory: source.CheckMemory, Notices: &notices})
	in := source.Stream(bytes.NewReader(data))
	layers, err := f.Layers(in)
	if options.Layer == "" && len(layers) > 0 {
		options.Layer = layers[0]
	}
	if options.FeatureBytes == 0 {
		options.FeatureBytes = 1 << 20
	}
	if err == nil {
		err = f.Read(in, options, out)
	}
	if err == nil {
		err = out.Finish()
	}
	if err == nil {
		err = out.SettleIDs()
	}
	if err != nil {
		return Result{Err: err}
	}
	features, err := out.Features().Features()
	return Result{Features: features, Notices: strings.Join(notices.List(), "\n"), Err: err}
}

// Text checks that the features can be published, and returns a line of id, properties and geometry for each.
func (r Result) Text(t testing.TB) string {
	t.Helper()
	var lines []string
	for _, f := range r.Features {
		_, err := feature.ParseShape(f.Geometry)
		if err := errors.Join(err, f.Validate()); err != nil {
			t.Fatalf("%s: %v", f.AppendJSON(nil), err)
		}
		lines = append(lines, fmt.Sprintf("%s %s %s", f.ID, f.Properties, f.Geometry))
	}
	return strings.Join(lines, "\n")
}

// Expect checks the features' [Result.Text], and that the notices match a pattern. For "" there must be none.
func (r Result) Expect(t testing.TB, want, notices string) {
	t.Helper()
	if r.Err != nil {
		t.Errorf("refused: %v", r.Err)
		return
	}
	if got := r.Text(t); got != want {
		t.Errorf("got  %.2000s\nwant %.2000s", got, want)
	}
	if (notices == "") != (r.Notices == "") || !regexp.MustCompile("(?s)"+notices).MatchString(r.Notices) {
		t.Errorf("notices %q, want /%s/", r.Notices, notices)
	}
}

// ExpectRefusal checks that the error matches a pattern.
func (r Result) ExpectRefusal(t testing.TB, pattern string) {
	t.Helper()
	if r.Err == nil || !regexp.MustCompile(pattern).MatchString(r.Err.Error()) {
		t.Errorf("got %v, want a refusal like /%s/", r.Err, pattern)
	}
}
