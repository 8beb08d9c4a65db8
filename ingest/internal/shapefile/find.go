package shapefile

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"strings"
)

// maxFolderDepth bounds the search, which a zip could otherwise send down 30,000 folders.
const maxFolderDepth = 32

// ErrNone is returned by [Find] when there is no shapefile.
var ErrNone = errors.New("no .shp file found: a shapefile is a .shp together with the .shx, .dbf and .prj of the same name")

// SeveralError is returned by [Find] when the user has to choose.
type SeveralError struct {
	// Names holds the paths of the .shp files to choose from.
	Names []string
}

func (e *SeveralError) Error() string {
	return fmt.Sprintf("there are %d shapefiles, so choose one: %s", len(e.Names), listed(e.Names))
}

// Find returns the path of the one .shp file in fsys, or of the one that choice
// names by its path or its last element, with or without ".shp". Letter case
// matters only between names that differ in nothing else. Hidden files and
// Finder's copies do not count.
func Find(fsys fs.FS, choice string) (string, error) {
	all, err := list(fsys)
	if err != nil {
		return "", err
	}
	if len(all) == 0 {
		return "", ErrNone
	}
	var chosen []string
	for _, name := range all {
		if name == choice {
			return name, nil
		}
		for _, form := range []string{name, path.Base(name), stem(name), stem(path.Base(name))} {
			if choice == "" || strings.EqualFold(form, choice) {
				chosen = append(chosen, name)
				break
			}
		}
	}
	switch len(chosen) {
	case 0:
		return "", fmt.Errorf("no shapefile is named %.100q: choose from %s", choice, listed(all))
	case 1:
		return chosen[0], nil
	}
	return "", &SeveralError{chosen}
}

func list(fsys fs.FS) (names []string, err error) {
	err = fs.WalkDir(fsys, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || name == "." {
			return err
		}
		hidden := strings.HasPrefix(entry.Name(), ".") || strings.EqualFold(entry.Name(), "__MACOSX")
		switch {
		case entry.IsDir() && hidden:
			return fs.SkipDir
		case strings.Count(name, "/") > maxFolderDepth:
			return fmt.Errorf("folders are nested more than %d deep: move the shapefile up", maxFolderDepth)
		case !entry.IsDir() && !hidden && strings.EqualFold(path.Ext(name), ".shp"):
			names = append(names, name)
		}
		return nil
	})
	return names, err
}

func stem(name string) string { return strings.TrimSuffix(name, path.Ext(name)) }

func listed(names []string) string {
	const most = 50
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, fmt.Sprintf("%.200q", name))
	}
	if len(names) > most {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(names)-most))
	}
	return strings.Join(quoted, ", ")
}
