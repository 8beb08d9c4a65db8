package spool

import (
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"syscall"
)

// A file is a temporary file of blocks. It is read and not mapped, so it adds nothing to the process's memory.
type file struct {
	f     *os.File
	dir   string
	size  int64
	named bool // whether it still has to be removed
}

// An extent is the place of a block in a file. What is read back gets signed, so it has a checksum.
type extent struct {
	offset int64
	size   int
	sum    uint32
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func createFile(dir string) (*file, error) {
	t := &file{dir: cmp.Or(dir, os.TempDir())}
	var err error
	t.f, err = os.CreateTemp(t.dir, "gisd-spool-*")
	if err != nil {
		return nil, t.wrap(err)
	}
	// Without a name, it goes even if the process is killed. Windows does not remove an open file.
	t.named = os.Remove(t.f.Name()) != nil
	return t, nil
}

func (t *file) wrap(err error) error {
	return fmt.Errorf("features that do not fit in memory wait in the folder %s, which must be writable and have room for them: %w", t.dir, err)
}

func (t *file) append(data []byte) (extent, error) {
	e := extent{t.size, len(data), crc32.Checksum(data, castagnoli)}
	if _, err := t.f.Write(data); err != nil {
		return e, t.wrap(err)
	}
	t.size += int64(len(data))
	return e, nil
}

func (t *file) read(e extent) ([]byte, error) {
	data := make([]byte, e.size)
	if _, err := t.f.ReadAt(data, e.offset); err != nil {
		return nil, t.wrap(err)
	}
	if crc32.Checksum(data, castagnoli) != e.sum {
		return nil, fmt.Errorf("a temporary file in %s does not hold what was written to it: check the disk (%w)", t.dir, syscall.EIO)
	}
	return data, nil
}

func (t *file) close() error {
	err := t.f.Close()
	if t.named {
		err = errors.Join(err, os.Remove(t.f.Name()))
	}
	return err
}
