package ingest

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/geoauth/gisd/ingest/internal/shapefile"
)

const shapefileMagic = "\x00\x00\x27\x0a"

// findShapefile returns the one shapefile of a folder or zip, or the one that the user chose.
func (j *job) findShapefile(fsys fs.FS) (string, error) {
	j.choseMember = true
	name, err := shapefile.Find(fsys, j.options.Member)
	if _, several := errors.AsType[*shapefile.SeveralError](err); several {
		err = fmt.Errorf("%w; name it with --member", err)
	}
	return name, err
}

func (j *job) readFolder(fsys fs.FS) error {
	name, err := j.findShapefile(fsys)
	if err != nil {
		return err
	}
	return j.readShapefile(fsys, name)
}

func (j *job) readShapefile(fsys fs.FS, name string) error {
	defer j.gather()
	found, err := shapefile.Read(fsys, name, shapefile.Options{
		CRS:      j.system,
		Encoding: j.options.Encoding,
		Progress: j.options.Progress,
	}, j.add)
	j.Format, j.CRS, j.Encoding = "Shapefile", found.CRS, found.Encoding
	for _, notice := range found.Notices {
		j.notices.Add(notice)
	}
	return err
}
