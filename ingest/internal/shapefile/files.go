package shapefile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/geoauth/gisd/ingest/internal/input"
)

var errCutShort = errors.New("the file ends early, so it is incomplete: copy or export it again")

// A fileSet is the files of one shapefile.
type fileSet struct {
	fsys    fs.FS
	tempDir string
	names   map[string]string // by lower-case ending
	size    int64
	streams []*stream
}

func gather(fsys fs.FS, shp, tempDir string) (*fileSet, error) {
	folder := path.Dir(shp)
	entries, err := fs.ReadDir(fsys, folder)
	if err != nil {
		return nil, err
	}
	set := &fileSet{fsys: fsys, tempDir: tempDir, names: map[string]string{".shp": shp}}
	for _, entry := range entries {
		name := path.Join(folder, entry.Name())
		ending := strings.ToLower(path.Ext(name))
		if entry.IsDir() || !strings.EqualFold(input.Stem(name), input.Stem(shp)) || !slices.Contains(companions, ending) {
			continue
		}
		if set.names[ending] == "" || input.Stem(name) == input.Stem(shp) {
			set.names[ending] = name
		}
	}
	for _, name := range set.names {
		info, err := fs.Stat(fsys, name)
		if err != nil {
			return nil, err
		}
		set.size += info.Size()
	}
	return set, nil
}

// open returns nil if the set has no file with this ending.
func (set *fileSet) open(ending string) (*stream, error) {
	if set.names[ending] == "" {
		return nil, nil
	}
	s, err := openStream(set, set.names[ending])
	if err == nil {
		set.streams = append(set.streams, s)
	}
	return s, err
}

// text returns the trimmed start of a small file, or "" if there is no such file.
func (set *fileSet) text(ending string, most int64) (string, error) {
	s, err := set.open(ending)
	if s == nil {
		return "", err
	}
	text, err := s.take(min(s.size, most))
	if err != nil {
		return "", fmt.Errorf("%q: %w", s.name, err)
	}
	return strings.Trim(string(text), "\ufeff\x00 \t\r\n"), nil
}

func (set *fileSet) progress() (done int64) {
	for _, s := range set.streams {
		done += s.furthest
	}
	return done
}

// drain reads every file to its end, which is where a zip compares checksums.
func (set *fileSet) drain() error {
	for _, s := range set.streams {
		if _, err := s.buffer.WriteTo(io.Discard); err != nil {
			return fmt.Errorf("%q is damaged: copy it again: %w", s.name, err)
		}
	}
	return nil
}

func (set *fileSet) close() {
	for _, s := range set.streams {
		s.close()
	}
}

// companions are the extensions of the files that are read with a .shp.
var companions = []string{".shx", ".dbf", ".prj", ".cpg", ".cst"}

// Parts returns the extensions of all the files that a shapefile is read from.
func Parts() []string { return append([]string{".shp"}, companions...) }
