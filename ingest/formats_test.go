package ingest

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/format"
	"github.com/geoauth/gisd/ingest/internal/input"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

// trial is a format of a signature and then lines of "layer x y". It reads its file in every way that an input offers.
type trial struct{ merge bool }

const trialMagic = "<trial>\n" // without the format, this is refused as XML

func (f trial) Info() format.Info {
	return format.Info{Name: "Trial", Extensions: []string{".trial"}, ZipExtensions: []string{".trz"}, MergeZipped: f.merge}
}

func (trial) Recognise(head []byte) format.Match {
	if bytes.HasPrefix(head, []byte(trialMagic)) {
		return format.Certain
	}
	return format.No
}

func (trial) Layers(in *input.File) (layers []string, err error) {
	content, err := in.ReaderAt()
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(content)
	for line := range strings.Lines(strings.TrimPrefix(string(text), trialMagic)) {
		layers = append(layers, strings.Fields(line)[0])
	}
	return slices.Compact(layers), err
}

func (trial) Read(in *input.File, options format.Options, out *sink.Sink) error {
	path, err := in.Path()
	if err != nil {
		return err
	}
	stream, err := in.Text()
	if err != nil {
		return err
	}
	onDisk, diskErr := os.ReadFile(path)
	text, err := io.ReadAll(stream)
	if err != nil || diskErr != nil || !bytes.Equal(text, onDisk) {
		return fmt.Errorf("the path and the stream differ: %w", errors.Join(err, diskErr))
	}
	for line := range strings.Lines(strings.TrimPrefix(string(text), trialMagic)) {
		var layer string
		var at feature.Point
		if _, err := fmt.Sscan(line, &layer, &at.X, &at.Y); err != nil {
			return err
		}
		if layer != options.Layer {
			continue
		}
		if err := out.Add(nil, []byte("{}"), &sink.Geometry{Type: sink.Point, Points: []feature.Point{at}}); err != nil {
			return err
		}
	}
	return nil
}

func addFormat(t *testing.T, f format.Format) {
	before := formats
	formats = append(slices.Clone(formats), f)
	t.Cleanup(func() { formats = before })
}

func TestAFormatWorksInEveryContainer(t *testing.T) {
	addFormat(t, trial{})
	path := filepath.Join(t.TempDir(), "data")
	spools := t.TempDir()
	t.Setenv("TMPDIR", spools)
	text := trialMagic + "a 1 2\nb 500000 0\n"
	for _, in := range []string{text, gzipped(text), zipped("readme.txt", "", "d/x.TRIAL", text)} {
		c := readCase{in: in, options: Options{Member: "B", CRS: "EPSG:32631"}, want: "1 {} " + geometry("Point", "[3,0]")}
		c.run(t)
		if err := os.WriteFile(path, []byte(in), 0o600); err != nil {
			t.Fatal(err)
		}
		if layer, err := ReadFile(path, c.options); err != nil || describe(t, layer) != c.want || layer.Format != "Trial" {
			t.Errorf("from disk: %+v, %v", layer, err)
		}
		for member, want := range map[string]string{"": `2 layers.*"a", "b".*--member`, "c": `no layer is named "c"`, "b": "not in degrees"} {
			if _, err := Read(strings.NewReader(in), Options{Member: member}); !errors.Is(err, ErrInvalid) || !matches(want, err.Error()) {
				t.Errorf("member %q: got %v, want /%s/", member, err, want)
			}
		}
	}
	if left, err := os.ReadDir(spools); err != nil || len(left) > 0 {
		t.Errorf("temporary files: %v, %v", left, err)
	}
	bomb := gzipped(text + strings.Repeat("a 1 2\n", 10_000))
	if _, err := Read(strings.NewReader(bomb), Options{Limits: Limits{ExpandedBytes: 10_000}}); !errors.Is(err, ErrTooLarge) {
		t.Errorf("a copy past the limit: %v", err)
	}
}

func TestNamesFollowTheTable(t *testing.T) {
	addFormat(t, trial{})
	if got := LayerName("a.trial.trz"); got != "a" {
		t.Errorf("layer name %q", got)
	}
	if _, err := Read(strings.NewReader(zipped("a.doc", "")), Options{}); err == nil || !matches("GeoJSON.*Trial either", err.Error()) {
		t.Errorf("got %v", err)
	}
}

func TestZippedFilesMergeOnlyIfTheFormatAsks(t *testing.T) {
	in := zipped("a.trial", trialMagic+"a 1 2\n", "b.trial", trialMagic+"a 1 2\n")
	t.Run("merged", func(t *testing.T) {
		addFormat(t, trial{merge: true})
		readCase{in: in, want: "1 {} " + point + "\n2 {} " + point}.run(t)
		readCase{in: in, options: Options{Member: "b"}, want: "1 {} " + point}.run(t)
	})
	addFormat(t, trial{})
	if _, err := Read(strings.NewReader(in), Options{}); err == nil || !matches("zip's Trial files with --member", err.Error()) {
		t.Errorf("got %v", err)
	}
}
