package input

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/klauspost/compress/flate"
	"golang.org/x/text/encoding/charmap"

	"github.com/geoauth/gisd/ingest/internal/report"
)

const (
	maxZipDepth   = 3 // zips, one inside the other
	maxZipEntries = 10_000
	maxZipFolders = 32      // in one entry's name
	maxZipListing = 8 << 20 // bytes of central directory
)

var errZipEntries = fmt.Errorf("%w: the zip lists more than %d files, or very long names; zip the one layer alone", report.ErrTooLarge, maxZipEntries)

// IsZip reports whether a file with this head is a zip, even an empty one.
func IsZip(head []byte) bool {
	return bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("PK\x05\x06"))
}

// A Zip is an archive whose entries are read in place: their names never reach the file system.
type Zip struct {
	source  *Source
	archive *zip.Reader
	counted map[*zip.File]bool // the entries that have been handed out
	depth   int                // 1, and one more for each zip around it
}

// Unzip reads the listing of the zip that f is, in bounded memory. The listing is at a zip's end,
// so a stream is first copied to a temporary file.
func (f *File) Unzip() (*Zip, error) {
	if f.depth == maxZipDepth {
		return nil, fmt.Errorf("%w: zips are nested more than %d deep; unpack the outer ones", report.ErrTooLarge, maxZipDepth)
	}
	content, err := f.ReaderAt()
	if err != nil {
		return nil, err
	}
	size := content.Size()
	budgeted := &budgetedReader{content, maxZipListing}
	archive, err := zip.NewReader(budgeted, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, damaged(err)
	}
	budgeted.budget = math.MaxInt64
	if len(archive.File) > maxZipEntries {
		return nil, errZipEntries
	}
	archive.RegisterDecompressor(zip.Deflate, flate.NewReader)
	if f.source.compressed == nil {
		f.source.compressed = &size
	}
	z := &Zip{source: f.source, archive: archive, counted: map[*zip.File]bool{}, depth: f.depth + 1}
	if err := z.cleanNames(); err != nil {
		return nil, err
	}
	return z, nil
}

// A budgetedReader fails once it has read its budget.
type budgetedReader struct {
	io.ReaderAt
	budget int64
}

func (r *budgetedReader) ReadAt(p []byte, offset int64) (int, error) {
	r.budget -= int64(len(p))
	if r.budget < 0 {
		return 0, errZipEntries
	}
	return r.ReaderAt.ReadAt(p, offset)
}

// cleanNames gives each entry a relative path in UTF-8, and drops the entries of folders.
func (z *Zip) cleanNames() error {
	decoder := charmap.CodePage437.NewDecoder() // the default of the zip format
	if chosen := z.source.Encoding; chosen.Name != "" && !chosen.IsUTF16() {
		decoder = chosen.Encoding.NewDecoder()
	}
	var files []*zip.File
	for _, entry := range z.archive.File {
		name := entry.Name
		if !utf8.ValidString(name) {
			decoded, err := decoder.String(name)
			if err != nil {
				return err
			}
			name = decoded
		}
		name = strings.ReplaceAll(name, "\\", "/")
		if strings.Count(name, "/") > maxZipFolders {
			return fmt.Errorf("%w: the zip has folders nested more than %d deep; zip the one layer alone", report.ErrTooLarge, maxZipFolders)
		}
		entry.Name = path.Clean("/" + name)[1:]
		if entry.Name != "" && !strings.HasSuffix(name, "/") {
			files = append(files, entry)
		}
	}
	z.archive.File = files
	return nil
}

// Names lists the zip's files in its own order. A name may repeat.
func (z *Zip) Names() []string {
	var names []string
	for _, entry := range z.archive.File {
		names = append(names, entry.Name)
	}
	return names
}

// Tree returns the zip as folders, to be searched. Read files through [Zip.Open], which keeps the limits.
func (z *Zip) Tree() fs.FS { return z.archive }

// Open returns the first file with a name.
func (z *Zip) Open(name string) (*File, error) {
	i := slices.IndexFunc(z.archive.File, func(entry *zip.File) bool { return entry.Name == name })
	if i < 0 {
		return nil, fmt.Errorf("the zip has no file %.200q", name)
	}
	entry := z.archive.File[i]
	if err := z.admit(entry); err != nil {
		return nil, err
	}
	open := func() (io.Reader, error) {
		r, err := entry.Open()
		if err != nil {
			return nil, damaged(err)
		}
		z.source.closeLater(r)
		return z.source.withProgress(r, int64(entry.UncompressedSize64), damaged), nil
	}
	siblings := func() (fs.FS, error) {
		for _, other := range z.archive.File {
			if !strings.EqualFold(Stem(other.Name), Stem(name)) {
				continue
			}
			if err := z.admit(other); err != nil {
				return nil, err
			}
		}
		return z.archive, nil
	}
	return &File{Name: name, source: z.source, open: open, siblings: siblings, depth: z.depth}, nil
}

// admit checks that an entry can be read, and counts it towards the limits on expansion. It goes by the
// size that the entry declares, which package zip holds it to.
func (z *Zip) admit(entry *zip.File) error {
	const encrypted = 1
	if entry.Flags&encrypted != 0 {
		return errors.New("the zip is protected by a password; unpack it first")
	}
	if entry.Method != zip.Store && entry.Method != zip.Deflate {
		return fmt.Errorf("the zip uses compression method %d, not Deflate; unpack it first", entry.Method)
	}
	if !z.counted[entry] {
		z.counted[entry] = true
		z.source.unzipped += int64(min(entry.UncompressedSize64, uint64(math.MaxInt64-z.source.unzipped)))
	}
	return z.source.checkExpansion(z.source.unzipped)
}

// Stem returns a name without its extension.
func Stem(name string) string { return strings.TrimSuffix(name, path.Ext(name)) }
