package store

import (
	"context"
	"fmt"
	"io"
	"os"
	"runtime"
	"time"

	"github.com/edsrzf/mmap-go"

	"github.com/geoauth/gisd/geoauth/internal/common/resident"
	"github.com/gofrs/flock"
)

// smallObject is the size up to which an object is kept on the heap. Edits make many small segments,
// for which a mapping costs more than a copy and counts against the system's limit on mappings.
const smallObject = 128 << 10

// A disk is every file-system call that a store makes, so that tests can fail each in turn.
type disk interface {
	MkdirAll(path string) error
	ReadFile(path string) ([]byte, error)
	// Map returns the content of a file, which must have the given size, and what frees it.
	Map(path string, size int64) (data []byte, unmap func(), err error)
	Open(path string) (io.ReadCloser, error)
	Create(path string) (file, error)
	// Append is like Create, but goes on at the end of a file that exists.
	Append(path string) (file, error)
	Rename(from, to string) error
	Remove(path string) error
	List(dir string) ([]string, error)
	SyncDir(dir string) error
	// Lock waits until no other process holds the lock. The system frees it if the holder dies.
	Lock(ctx context.Context, path string) (unlock func(), err error)
}

type file interface {
	io.WriteCloser
	Sync() error
}

type osDisk struct{}

func (osDisk) MkdirAll(path string) error           { return os.MkdirAll(path, 0o755) }
func (osDisk) ReadFile(path string) ([]byte, error) { return os.ReadFile(path) }
func (osDisk) Rename(from, to string) error         { return os.Rename(from, to) }
func (osDisk) Remove(path string) error             { return os.Remove(path) }

func (osDisk) Create(path string) (file, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
}

func (osDisk) Append(path string) (file, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o644)
}

func (osDisk) Open(path string) (io.ReadCloser, error) { return os.Open(path) }

func (osDisk) Map(path string, size int64) ([]byte, func(), error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, nil, err
	}
	if info.Size() != size {
		return nil, nil, fmt.Errorf("%w: %s has %d bytes in place of %d", ErrDamaged, path, info.Size(), size)
	}
	if size <= smallObject {
		data := make([]byte, size)
		_, err := io.ReadFull(f, data)
		return data, nil, err
	}
	data, err := mmap.Map(f, mmap.RDONLY, 0)
	if err != nil {
		return nil, nil, &os.PathError{Op: "map", Path: path, Err: err}
	}
	forget := resident.Track(data)
	return data, func() {
		forget()
		_ = data.Unmap()
	}, nil
}

func (osDisk) List(dir string) ([]string, error) {
	f, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return f.Readdirnames(-1)
}

func (osDisk) SyncDir(dir string) error {
	if runtime.GOOS == "windows" { // which cannot flush a folder
		return nil
	}
	f, err := os.Open(dir)
	if err != nil {
		return err
	}
	return syncAndClose(f)
}

func (osDisk) Lock(ctx context.Context, path string) (func(), error) {
	lock := flock.New(path)
	if _, err := lock.TryLockContext(ctx, 5*time.Millisecond); err != nil {
		return nil, err
	}
	return func() { _ = lock.Unlock() }, nil
}

func syncAndClose(f file) error {
	if err := f.Sync(); err != nil {
		f.Close()
		return err
	}
	return f.Close()
}
