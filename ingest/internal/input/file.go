package input

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/geoauth/gisd/ingest/internal/report"
)

// HeadSize is how much of a file's start [File.Head] returns.
const HeadSize = 4096

var errReadTwice = errors.New("the input is a stream that was already read; a format that reads twice asks for ReaderAt or Path first")

// A File is one file to be read. It offers every kind of access in every container, and makes a
// temporary copy when it must. Whatever it returns is closed with its [Source].
type File struct {
	// Name is the file's path among its [File.Siblings]. A stream has none.
	Name string

	source   *Source
	open     func() (io.Reader, error) // nil once the container's stream is open
	unread   *bufio.Reader             // that stream, until it is handed out
	head     []byte
	disk     *io.SectionReader // the content, if it is on disk or has been copied there
	path     string            // of disk, if it has one
	siblings func() (fs.FS, error)
	depth    int // the zips around it
}

// Stream returns the file that r holds.
func (s *Source) Stream(r io.Reader) *File {
	limited := &meter{r: s.withProgress(r, -1, s.fail), check: s.checkStream}
	return &File{source: s, unread: bufio.NewReaderSize(limited, HeadSize)}
}

// Disk returns a regular file that the caller has opened, and will close.
func (s *Source) Disk(f *os.File, size int64) *File {
	return &File{
		Name:     filepath.Base(f.Name()),
		source:   s,
		disk:     io.NewSectionReader(f, 0, size),
		path:     f.Name(),
		siblings: func() (fs.FS, error) { return os.DirFS(filepath.Dir(f.Name())), nil },
	}
}

// InFolder returns the file with a name in a folder.
func (s *Source) InFolder(folder fs.FS, name string) *File {
	open := func() (io.Reader, error) {
		f, err := folder.Open(name)
		if err != nil {
			return nil, err
		}
		s.closeLater(f)
		return s.withProgress(f, -1, s.fail), nil
	}
	return &File{Name: name, source: s, open: open, siblings: func() (fs.FS, error) { return folder, nil }}
}

// pending returns the container's stream, of which nothing has been consumed.
func (f *File) pending() (*bufio.Reader, error) {
	if f.open != nil {
		r, err := f.open()
		if err != nil {
			return nil, err
		}
		f.open = nil
		f.unread = bufio.NewReaderSize(r, HeadSize)
	}
	if f.unread == nil {
		return nil, errReadTwice
	}
	return f.unread, nil
}

// Head returns the first [HeadSize] bytes, or all of a shorter file, and consumes nothing.
func (f *File) Head() ([]byte, error) {
	if f.head != nil {
		return f.head, nil
	}
	var r *bufio.Reader
	var err error
	if f.disk != nil {
		r = bufio.NewReaderSize(io.NewSectionReader(f.disk, 0, HeadSize), HeadSize)
	} else {
		r, err = f.pending()
	}
	if err != nil {
		return nil, err
	}
	head, err := r.Peek(HeadSize)
	// Once there is enough to recognise, a fault is left for the parser, which will meet it too and can say where.
	const enough = 512
	if err != nil && err != io.EOF && len(head) < enough { //nolint:errorlint // a wrapped EOF is a failure, not the end
		return nil, err
	}
	f.head = bytes.Clone(head)
	return f.head, nil
}

// Stream returns the content from its start, buffered, and reports progress as it is read.
// It can be called again only if [File.ReaderAt] or [File.Path] was called before it.
func (f *File) Stream() (*bufio.Reader, error) {
	if f.disk != nil {
		size := f.disk.Size()
		return bufio.NewReader(f.source.withProgress(io.NewSectionReader(f.disk, 0, size), size, f.source.fail)), nil
	}
	r, err := f.pending()
	f.unread = nil
	return r, err
}

// ReaderAt returns random access to the content, and its size.
func (f *File) ReaderAt() (*io.SectionReader, error) {
	if f.disk == nil {
		if err := f.spool(false); err != nil {
			return nil, err
		}
	}
	return io.NewSectionReader(f.disk, 0, f.disk.Size()), nil
}

// Path returns a path on disk that has the content. It may be the user's own file: open it read-only.
func (f *File) Path() (string, error) {
	if f.path == "" {
		if err := f.spool(true); err != nil {
			return "", err
		}
	}
	return f.path, nil
}

// spool copies the content to a temporary file. Unless that needs a path, it is unlinked at once
// where the system allows, so that a crash leaves nothing.
func (f *File) spool(needsPath bool) error {
	r, err := f.Stream()
	if err != nil {
		return err
	}
	spool, err := os.CreateTemp(f.source.TempDir, "gisd-*")
	if err != nil {
		return err
	}
	if needsPath || os.Remove(spool.Name()) != nil {
		f.source.removeLater(spool.Name())
	}
	f.source.closeLater(spool)
	size, err := io.Copy(spool, r)
	if err != nil {
		return err
	}
	f.disk = io.NewSectionReader(spool, 0, size)
	if needsPath {
		f.path = spool.Name()
	}
	return nil
}

// Siblings returns the folder or zip in which the file is [File.Name], or nil for a stream. Read only
// the files that differ from Name in their extension: those are the ones held to a zip's limits.
func (f *File) Siblings() (fs.FS, error) {
	if f.siblings == nil {
		return nil, nil
	}
	return f.siblings()
}

// Progress reports bytes read, for a format that does not read through [File.Stream] or [File.Text].
func (f *File) Progress(done, total int64) { f.source.progress(done, total) }

// Memory returns the limit on the reading, for a format that gathers more than one feature.
func (f *File) Memory() report.Memory { return f.source.Memory }

// TempDir returns the folder for temporary files, or "" for the system's.
func (f *File) TempDir() string { return f.source.TempDir }
