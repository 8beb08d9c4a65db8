package main

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/geoauth/gisd/ingest"
)

// upload publishes a file through a running source.
func (f *publishFlags) upload(ctx context.Context, name string) error {
	src, err := f.remote.open()
	if err != nil {
		return err
	}
	file, size, err := openUpload(name)
	if err != nil {
		return err
	}
	defer file.Close()
	body := &sending{r: file, size: size, bar: progress{label: "uploading"}}
	receipt, err := src.write(ctx, http.MethodPut, "/collections/"+url.PathEscape(f.layer)+"?"+f.parameters().Encode(), body, size)
	body.bar.clear()
	if err != nil {
		return err
	}
	if read := receipt.Read; read != nil {
		reportReading(read.Features, read.Format, read.CRS, read.Encoding, nil)
	}
	reportTiles(receipt.MaxZoom, receipt.Accuracy)
	reportNotices(receipt.Notices)
	reportPublished(f.layer, receipt.Created, receipt.Version, receipt.Expires)
	return nil
}

// parameters returns the flags that the source needs to know.
func (f *publishFlags) parameters() url.Values {
	values := url.Values{}
	for name, value := range map[string]string{
		"crs": f.input.CRS, "encoding": f.input.Encoding, "member": f.input.Member, "id-property": f.input.IDProperty,
		"x-property": f.input.XProperty, "y-property": f.input.YProperty, "geometry-property": f.input.GeometryProperty,
		"separator": f.input.Separator, "decimal": f.input.Decimal,
		"title": f.options.Title, "description": f.options.Description, "attribution": f.options.Attribution, "license": f.options.License,
		"time-property": f.options.TimeProperty, "kind-property": f.options.KindProperty, "oneway-property": f.options.OneWayProperty,
		"index": f.options.Index, "memory": f.memory.text,
	} {
		if value != "" {
			values.Set(name, value)
		}
	}
	if f.options.MaxZoom != nil {
		values.Set("max-zoom", strconv.Itoa(f.maxZoom))
	}
	if f.options.Network {
		values.Set("network", "true")
	}
	for _, profile := range f.profiles {
		values.Add("profile", profile)
	}
	if f.options.NoTiles {
		values.Set("no-tiles", "true")
	}
	if f.options.KeepHistory != 0 {
		values.Set("keep-history", f.options.KeepHistory.String())
	}
	if f.options.DiscardHistory {
		values.Set("discard-history", "true")
	}
	return values
}

// A sending shows the progress of a body.
type sending struct {
	r          io.Reader
	sent, size int64
	bar        progress
}

func (s *sending) Read(p []byte) (int, error) {
	n, err := s.r.Read(p)
	s.sent += int64(n)
	s.bar.set(s.sent, s.size)
	if err != nil && !errors.Is(err, io.EOF) {
		err = inputError{err}
	}
	return n, err
}

// openUpload returns the body that stands for a path, and its size or -1. A shapefile is several files,
// so it goes as a zip, as does a folder of them.
func openUpload(name string) (io.ReadCloser, int64, error) {
	if name == "-" {
		return os.Stdin, -1, nil
	}
	info, err := os.Stat(name)
	if err != nil {
		return nil, 0, err
	}
	isPart := ingest.IsShapefilePart
	stem := func(name string) string { return strings.TrimSuffix(name, path.Ext(name)) }
	if info.IsDir() {
		return zipOf(name, true, isPart)
	} else if base := filepath.Base(name); isPart(base) {
		return zipOf(filepath.Dir(name), false, func(other string) bool { return isPart(other) && strings.EqualFold(stem(other), stem(base)) })
	}
	size := info.Size()
	if !info.Mode().IsRegular() {
		size = -1
	}
	file, err := os.Open(name)
	return file, size, err
}

// zipOf streams a zip of the wanted files in dir, and if deep in the folders below it.
func zipOf(dir string, deep bool, wanted func(name string) bool) (io.ReadCloser, int64, error) {
	var names []string
	folder := os.DirFS(dir)
	if err := fs.WalkDir(folder, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && name != "." && !deep {
			return fs.SkipDir
		} else if err == nil && !entry.IsDir() && wanted(name) {
			names = append(names, name)
		}
		return err
	}); err != nil {
		return nil, 0, fmt.Errorf("%s: %w", dir, err)
	}
	if names == nil {
		return nil, 0, fmt.Errorf("%s holds no shapefile: name the file to publish", dir)
	}
	r, w := io.Pipe()
	go func() { w.CloseWithError(writeZip(w, folder, names)) }()
	return r, -1, nil
}

// writeZip does not compress, so that no limit on expansion can refuse what would be read from disk.
func writeZip(w io.Writer, folder fs.FS, names []string) error {
	archive := zip.NewWriter(w)
	for _, name := range names {
		entry, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Store})
		if err != nil {
			return err
		}
		file, err := folder.Open(name)
		if err != nil {
			return err
		}
		_, err = io.Copy(entry, file)
		if err := errors.Join(err, file.Close()); err != nil {
			return err
		}
	}
	return archive.Close()
}
