package ingest

import (
	"archive/zip"
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/klauspost/compress/flate"
	"golang.org/x/text/encoding/charmap"

	"github.com/geoauth/gisd/ingest/internal/shapefile"
)

const (
	maxZipEntries = 10_000
	maxZipFolders = 32      // in one entry's name
	maxZipListing = 8 << 20 // bytes of central directory
)

func isZip(head []byte) bool {
	return len(head) >= 4 && (string(head[:4]) == "PK\x03\x04" || string(head[:4]) == "PK\x05\x06")
}

// spoolZip reads a zip from a stream. Its listing is at its end, so it goes to a temporary file first.
func (j *job) spoolZip(r io.Reader) error {
	spool, err := os.CreateTemp("", "gisd-*.zip")
	if err != nil {
		return err
	}
	if os.Remove(spool.Name()) != nil { // at once where the system allows, so that a crash leaves nothing
		defer os.Remove(spool.Name())
	}
	defer spool.Close()
	size, err := io.Copy(spool, r)
	if err != nil {
		return err
	}
	return j.readZip(spool, size)
}

// readZip reads entries in place: their names never reach the file system.
func (j *job) readZip(r io.ReaderAt, size int64) error {
	z, err := j.openZip(r, size)
	if err != nil {
		return err
	}
	j.compressed = &size
	name, err := j.findShapefile(z)
	texts := geoJSONEntries(z, j.options.Member)
	switch {
	case len(texts) == 1 && err != nil && (j.options.Member != "" || errors.Is(err, shapefile.ErrNone)):
		return j.readZippedGeoJSON(texts[0], size)
	case errors.Is(err, shapefile.ErrNone):
		if texts = geoJSONEntries(z, ""); len(texts) == 0 {
			return fmt.Errorf("%w; the zip holds no GeoJSON either, but %s", err, listEntries(z.File))
		}
		return fmt.Errorf("choose one of the zip's GeoJSON files with --member: %s", listEntries(texts))
	case err != nil:
		return err
	case len(texts) > 0 && j.options.Member == "":
		j.notices.Add("the shapefile was read, and not " + listEntries(texts) + "; --member chooses")
	}
	parts := slices.DeleteFunc(slices.Clone(z.File), func(f *zip.File) bool { return !strings.EqualFold(stem(f.Name), stem(name)) })
	if err := j.checkEntries(parts, size); err != nil {
		return err
	}
	return j.readShapefile(z, name)
}

func (j *job) readZippedGeoJSON(f *zip.File, size int64) error {
	if err := j.checkEntries([]*zip.File{f}, size); err != nil {
		return err
	}
	r, err := f.Open()
	if err != nil {
		return damaged(err)
	}
	defer r.Close()
	return j.readGeoJSON(bufio.NewReader(&meter{r: r, explain: damaged, check: func(count int64) error {
		j.progress(count, int64(f.UncompressedSize64))
		return nil
	}}))
}

// A budgetedReader fails once it has read its budget.
type budgetedReader struct {
	io.ReaderAt
	budget int64
}

var errZipEntries = fmt.Errorf("%w: the zip lists more than %d files, or very long names; zip the one layer alone", ErrTooLarge, maxZipEntries)

func (r *budgetedReader) ReadAt(p []byte, offset int64) (int, error) {
	if r.budget -= int64(len(p)); r.budget < 0 {
		return 0, errZipEntries
	}
	return r.ReaderAt.ReadAt(p, offset)
}

// openZip reads the listing in bounded memory, and gives each entry a clean UTF-8 name.
func (j *job) openZip(r io.ReaderAt, size int64) (*zip.Reader, error) {
	budgeted := &budgetedReader{r, maxZipListing}
	z, err := zip.NewReader(budgeted, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, damaged(err)
	}
	budgeted.budget = math.MaxInt64
	if len(z.File) > maxZipEntries {
		return nil, errZipEntries
	}
	z.RegisterDecompressor(zip.Deflate, flate.NewReader)
	names := charmap.CodePage437.NewDecoder() // the format's default
	if j.charset.Name != "" && !j.charset.IsUTF16() {
		names = j.charset.Encoding.NewDecoder()
	}
	for _, f := range z.File {
		if !utf8.ValidString(f.Name) {
			if f.Name, err = names.String(f.Name); err != nil {
				return nil, err
			}
		}
		f.Name = strings.ReplaceAll(f.Name, `\`, "/")
		if strings.Count(f.Name, "/") > maxZipFolders {
			return nil, fmt.Errorf("%w: the zip has folders nested more than %d deep; zip the one layer alone", ErrTooLarge, maxZipFolders)
		}
	}
	z.File = slices.DeleteFunc(z.File, func(f *zip.File) bool {
		folder := strings.HasSuffix(f.Name, "/")
		f.Name = path.Clean("/" + f.Name)[1:]
		return folder || f.Name == ""
	})
	return z, nil
}

// checkEntries goes by the sizes that the entries declare, which package zip holds them to.
func (j *job) checkEntries(entries []*zip.File, zipSize int64) error {
	var expanded int64
	for _, f := range entries {
		const encrypted = 1
		if f.Flags&encrypted != 0 {
			return errors.New("the zip is protected by a password; " + repack)
		}
		if f.Method != zip.Store && f.Method != zip.Deflate {
			return fmt.Errorf("the zip uses compression method %d, not Deflate; %s", f.Method, repack)
		}
		expanded += int64(min(f.UncompressedSize64, uint64(math.MaxInt64-expanded)))
	}
	return j.options.Limits.checkExpansion(zipSize, expanded)
}

// geoJSONEntries returns the entries that are named like GeoJSON, and like member if that is given.
func geoJSONEntries(z *zip.Reader, member string) (found []*zip.File) {
	for _, f := range z.File {
		base := path.Base(f.Name)
		if base[0] == '.' || !slices.Contains(geoJSONExtensions, strings.ToLower(path.Ext(base))) {
			continue
		}
		if f.Name == member {
			return []*zip.File{f}
		}
		if member == "" || strings.EqualFold(member, base) || strings.EqualFold(member, stem(base)) {
			found = append(found, f)
		}
	}
	return found
}

func stem(name string) string { return strings.TrimSuffix(name, path.Ext(name)) }

func listEntries(entries []*zip.File) string {
	const most = 20
	var names []string
	for _, f := range entries[:min(len(entries), most)] {
		names = append(names, fmt.Sprintf("%.200q", f.Name))
	}
	switch {
	case len(entries) == 0:
		return "nothing"
	case len(entries) > most:
		names = append(names, fmt.Sprintf("and %d more", len(entries)-most))
	}
	return strings.Join(names, ", ")
}
