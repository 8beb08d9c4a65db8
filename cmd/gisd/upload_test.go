package main

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
	"testing/iotest"

	"github.com/geoauth/gisd/geoauth"
)

func TestOnlyAShapefilesPartsAreUploaded(t *testing.T) {
	dir, files := t.TempDir(), fstest.MapFS{}
	for _, name := range strings.Fields("a.shp A.DBF a.prj a.key a.shp.xml b.shp more/a.shp") {
		files[name] = &fstest.MapFile{Data: []byte(name)}
	}
	if err := os.CopyFS(dir, files); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{"a.shp": "A.DBF a.prj a.shp", ".": "A.DBF a.prj a.shp b.shp more/a.shp"} {
		body, _, err := openUpload(filepath.Join(dir, path))
		if err != nil {
			t.Fatal(err)
		}
		data, _ := io.ReadAll(body)
		archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
		if err != nil {
			t.Fatal(err)
		}
		var contents []string
		for _, f := range archive.File {
			r, _ := f.Open()
			content, _ := io.ReadAll(r)
			contents = append(contents, string(content))
		}
		if got := strings.Join(contents, " "); got != want {
			t.Errorf("%s: got %s", path, got)
		}
	}
}

func TestOnlyAReceiptCountsAsSuccess(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		if r.URL.Path == "/moved" {
			http.Redirect(w, r, "/page", http.StatusMovedPermanently)
		}
	}))
	defer server.Close()
	for _, c := range []struct {
		path, cause string
		body        io.Reader
	}{
		{"/moved", "redirects", strings.NewReader("x")},
		{"/page", "not that of a gisd", strings.NewReader("x")},
		{"/page", "bad sector", iotest.ErrReader(errors.New("bad sector"))},
	} {
		_, err := (&remote{address: server.URL}).write(t.Context(), http.MethodPut, c.path, &sending{r: c.body}, -1)
		if err == nil || !strings.Contains(err.Error(), c.cause) || errors.Is(err, geoauth.ErrUnreachable) {
			t.Errorf("got %v, want %q", err, c.cause)
		}
	}
}
