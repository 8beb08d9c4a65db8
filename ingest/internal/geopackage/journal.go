package geopackage

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/geoauth/gisd/ingest/internal/input"
)

// SQLite keeps recent changes in a log beside the database (NAME-wal), or the pages that undo a
// change in progress (NAME-journal). Either way the database alone is not the truth. Applying
// them would need write access, and locks on a file that another program may have open.

// usesLog reports whether the database with this head is in write-ahead mode.
func usesLog(head []byte) bool {
	const readVersion, writeAhead = 19, 2
	return len(head) > readVersion && head[readVersion] == writeAhead
}

// checkJournals refuses a database that has changes beside it, in its folder or its zip.
func checkJournals(in *input.File, onDisk string) error {
	siblings, err := in.Siblings()
	if err != nil {
		return err
	}
	if siblings != nil {
		if err := checkBeside(siblings, in.Name); err != nil {
			return err
		}
	}
	target, err := filepath.EvalSymlinks(onDisk) // journals are beside a link's target
	if err != nil {
		return err
	}
	return checkBeside(os.DirFS(filepath.Dir(target)), filepath.Base(target))
}

func checkBeside(folder fs.FS, name string) error {
	for _, journal := range []string{name + "-wal", name + "-journal"} {
		inUse, err := isInUse(folder, journal)
		if err != nil {
			return err
		}
		if inUse {
			return fmt.Errorf("%.200q beside the GeoPackage holds changes that may not be in it; close the program that has it open, "+
				"or, with both files in one folder, open it in QGIS and close it again", path.Base(journal))
		}
	}
	return nil
}

// isInUse reports whether a journal has a header. One that SQLite is done with is gone, empty or begins with zeros.
func isInUse(folder fs.FS, name string) (bool, error) {
	f, err := folder.Open(name)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	defer f.Close()
	var header [8]byte
	if _, err := io.ReadFull(f, header[:]); err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		return false, err
	}
	return header != [8]byte{}, nil
}

// checkUnchanged stands in for the lock that was not taken.
func checkUnchanged(onDisk string, before fs.FileInfo) error {
	after, err := os.Stat(onDisk)
	if err != nil {
		return err
	}
	if after.Size() != before.Size() || !after.ModTime().Equal(before.ModTime()) {
		return errors.New("the GeoPackage changed while it was read; close the program that has it open, and try again")
	}
	return nil
}
