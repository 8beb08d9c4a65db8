package ingest

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"

	"github.com/geoauth/gisd/ingest/internal/geojson"
)

const (
	gzipMagic  = "\x1f\x8b"
	tarMagicAt = 257
	convert    = "convert it with: ogr2ogr -t_srs EPSG:4326 out.geojson FILE"
	repack     = "unpack it first"
)

// otherFormats names, by their first bytes, files that people may bring but that are not read.
var otherFormats = []struct{ magic, name, wayOut string }{
	{"SQLite format 3", "a GeoPackage or another SQLite database", convert},
	{"fgb\x03", "FlatGeobuf", convert},
	{"PAR1", "Parquet", convert},
	{"<!DOCTYPE html", "a web page", "download the data itself, not the page about it"},
	{"<html", "a web page", "download the data itself, not the page about it"},
	{"<", "XML, such as KML, GML or GPX", convert},
	{"version https://git-lfs", "a Git LFS pointer", "fetch the data with: git lfs pull"},
	{shapefileMagic, "one part of a shapefile", "give its path with the ending .shp, or zip it together with its .shx, .dbf and .prj"},
	{"PK\x03\x04", "compressed twice", repack},
	{"7z\xbc\xaf", "a 7-Zip archive", repack},
	{"Rar!", "a RAR archive", repack},
	{"BZh", "compressed with bzip2", repack},
	{"\xfd7zXZ", "compressed with xz", repack},
	{"\x28\xb5\x2f\xfd", "compressed with Zstandard", repack},
	{gzipMagic, "compressed twice", repack},
}

// start returns the first bytes of r without consuming them.
func start(r *bufio.Reader) ([]byte, error) {
	head, err := r.Peek(512)
	if err == io.EOF {
		err = nil
	}
	return head, err
}

// readStream reads whatever r holds.
func (j *job) readStream(r io.Reader) error {
	in := bufio.NewReader(r)
	head, err := start(in)
	if err != nil {
		return err
	}
	if isZip(head) {
		return j.spoolZip(in)
	}
	if bytes.HasPrefix(head, []byte(gzipMagic)) {
		if in, err = j.gunzip(in); err != nil {
			return err
		}
	}
	return j.readGeoJSON(in)
}

func (j *job) gunzip(r io.Reader) (*bufio.Reader, error) {
	compressed := &meter{r: r}
	j.compressed = &compressed.count
	z, err := gzip.NewReader(compressed)
	if err != nil {
		return nil, damaged(err)
	}
	return bufio.NewReader(&meter{r: z, explain: damaged, check: func(count int64) error {
		return j.options.Limits.checkExpansion(compressed.count, count)
	}}), nil
}

// damaged explains an error of a decompressor.
func damaged(err error) error {
	if errors.Is(err, ErrTooLarge) {
		return err
	}
	return fmt.Errorf("the compressed data is incomplete or damaged (%w); copy or download it again", err)
}

func (j *job) readGeoJSON(in *bufio.Reader) error {
	head, err := start(in)
	if err != nil {
		return err
	}
	bare := bytes.TrimLeft(head, byteOrderMark+" \t\r\n")
	for _, f := range otherFormats {
		if n := len(f.magic); len(bare) >= n && (string(bare[:n]) == f.magic || f.magic[0] == '<' && bytes.EqualFold(bare[:n], []byte(f.magic))) {
			return fmt.Errorf("the file is %s; %s", f.name, f.wayOut)
		}
	}
	if len(head) > tarMagicAt && bytes.HasPrefix(head[tarMagicAt:], []byte("ustar")) && head[tarMagicAt-1] == 0 {
		return errors.New("the file is a tar archive; " + repack)
	}
	text, err := j.decodeText(in, head)
	if err != nil {
		return err
	}
	file, err := j.decodeGeoJSON(text)
	if err != nil {
		if j.guessed && !errors.Is(err, ErrTooLarge) {
			err = fmt.Errorf("%w (the text is not UTF-8 and was read as %s; --encoding names another)", err, j.Encoding)
		}
		return err
	}
	j.Format = "GeoJSON"
	return j.placeGeoJSON(file)
}

func (j *job) decodeGeoJSON(text io.Reader) (geojson.File, error) {
	defer j.gather()
	return geojson.Read(text, geojson.Options{MaxValue: j.options.Limits.FeatureBytes, Notices: &j.notices, Add: j.add})
}
