package ingest

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/geoauth/gisd/ingest/internal/format"
	"github.com/geoauth/gisd/ingest/internal/input"
)

// This file decides which of the files in a zip or a folder, and which of the layers in a file, is read.

const (
	// maxFolderDepth bounds the search, which a zip could otherwise send down 30,000 folders.
	maxFolderDepth = 32

	// How many names a message lists: of layers to choose from, and of a zip's other files.
	listedLayers  = 50
	listedEntries = 20
)

// A noFileSetError says that a zip or folder has no main file of any file set.
type noFileSetError struct{ error }

func fileSetFormats() []format.Format {
	return slices.DeleteFunc(slices.Clone(formats), func(f format.Format) bool { return f.Info().FileSet == nil })
}

// chooseEntries returns the entries of a zip that make the layer. A file set goes before single files,
// which are often only its metadata.
func (r *reading) chooseEntries(z *input.Zip) ([]string, error) {
	if err := refuseWorkbook(z.Names()); err != nil {
		return nil, err
	}
	member := r.member
	r.member = ""
	singles := singleFiles(z.Names())
	named := matching(singles, member, entryForms)
	if file, layer, ok := strings.Cut(member, ":"); ok && file != "" && len(named) == 0 {
		if holders := matching(singles, file, entryForms); len(holders) == 1 {
			r.member = layer
			return holders, nil
		}
	}

	f, main, err := findFileSet(z.Tree(), member)
	if err == nil {
		others := slices.DeleteFunc(singles, isNote)
		if member == "" && len(others) > 0 {
			r.out.Notice("the %s was read, and not %s; --member chooses", f.Info().FileSet.Noun, listed(others, listedEntries))
		}
		return []string{main}, nil
	}
	best, passed := likeliest(z, singles)
	if member == "" && len(passed) > 0 {
		r.out.Notice("%s was read, and not %s; --member chooses", listed(best, listedEntries), listed(passed, listedEntries))
	}
	if member == "" || len(named) == 0 && len(passed) == 0 {
		singles = best
	}
	if member == "" {
		named = best
	}
	_, noFileSet := errors.AsType[noFileSetError](err)
	switch {
	case len(named) == 1 && (noFileSet || member != ""):
		r.entryMember = member
		return named, nil
	case !noFileSet:
		return nil, err
	case len(singles) == 0:
		return nil, fmt.Errorf("%w; the zip holds no %s either, but %s", err, singleFileFormats(formats), listed(z.Names(), listedEntries))
	case member == "" && mergeable(singles):
		return singles, nil
	case len(singles) == 1 && hasLayers(z, singles[0]):
		r.member = member // it names no entry, so it may name a layer of the only one
		return singles, nil
	}
	present := slices.DeleteFunc(slices.Clone(formats), func(f format.Format) bool {
		return !slices.ContainsFunc(singles, func(name string) bool { return hasExtension(name, f.Info().Extensions) })
	})
	return nil, fmt.Errorf("choose one of the zip's %s files with --member: %s", singleFileFormats(present), listed(singles, listedEntries))
}

func entryForms(name string) []string { return []string{path.Base(name), input.Stem(path.Base(name))} }

// singleFiles returns the names that are not hidden, and have the extension of a format of one file.
func singleFiles(names []string) (found []string) {
	for _, name := range names {
		f := formatNamed(name)
		if f != nil && f.Info().FileSet == nil && !strings.HasPrefix(path.Base(name), ".") {
			found = append(found, name)
		}
	}
	return found
}

// singleFileFormats names, for a message, the formats whose layer is one file.
func singleFileFormats(among []format.Format) string {
	var names []string
	for _, f := range among {
		if info := f.Info(); info.FileSet == nil {
			names = append(names, info.Name)
		}
	}
	return strings.Join(names, " or ")
}

// mergeable reports whether the files are all of one format that makes one layer of them. Of two files
// with the same name only the first could be opened, so those are not.
func mergeable(names []string) bool {
	first := formatNamed(names[0]).Info()
	seen := map[string]bool{}
	for _, name := range names {
		if seen[name] || !hasExtension(name, first.Extensions) {
			return false
		}
		seen[name] = true
	}
	return first.MergeZipped
}

func hasLayers(z *input.Zip, name string) bool {
	entry, err := z.Open(name)
	if err != nil {
		return false
	}
	layers, err := formatNamed(name).Layers(entry)
	return err != nil || len(layers) > 0 // reading the file reports the error
}

// findFileSet returns the main file of the one file set in a tree, or of the one that member names by
// its path or its last element, with or without the extension.
func findFileSet(tree fs.FS, member string) (format.Format, string, error) {
	var missing []string
	for _, f := range fileSetFormats() {
		info := f.Info()
		all, err := mainFiles(tree, info)
		if err != nil {
			return nil, "", err
		}
		if len(all) == 0 {
			missing = append(missing, fmt.Sprintf("no %s file found: %s", info.Extensions[0], info.FileSet.Parts))
			continue
		}
		chosen := matching(all, member, func(name string) []string {
			return []string{name, path.Base(name), input.Stem(name), input.Stem(path.Base(name))}
		})
		name, err := theOne(info.FileSet.Noun, member, chosen, all)
		return f, name, err
	}
	return nil, "", noFileSetError{errors.New(strings.Join(missing, "; "))}
}

// mainFiles lists the main files of a format's file sets. Hidden files and Finder's copies do not count.
func mainFiles(tree fs.FS, info format.Info) (names []string, err error) {
	err = fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || name == "." {
			return err
		}
		hidden := strings.HasPrefix(entry.Name(), ".") || strings.EqualFold(entry.Name(), "__MACOSX")
		switch {
		case entry.IsDir() && hidden:
			return fs.SkipDir
		case strings.Count(name, "/") > maxFolderDepth:
			return fmt.Errorf("folders are nested more than %d deep: move the %s up", maxFolderDepth, info.FileSet.Noun)
		case !entry.IsDir() && !hidden && hasExtension(name, info.Extensions):
			names = append(names, name)
		}
		return nil
	})
	return names, err
}

// chooseLayer returns the one layer of a file, or the one that --member names. A file often has the name
// of one of its layers, so a member that chose it from a zip may choose that layer too.
func (r *reading) chooseLayer(layers []string) (string, error) {
	itself := func(name string) []string { return []string{name} }
	if r.entryMember == "" || len(layers) == 1 {
		return theOne("layer", r.member, matching(layers, r.member, itself), layers)
	}
	if chosen := matching(layers, r.entryMember, itself); len(chosen) == 1 {
		return chosen[0], nil
	}
	return "", fmt.Errorf("the file has %d layers, so choose one: %s; name it after the file, as in --member %.300q",
		len(layers), listed(layers, listedLayers), r.entryMember+":"+layers[0])
}

// matching returns the name that is exactly member, or else the names with a form that is member in
// any letter case. No member matches all.
func matching(names []string, member string, forms func(name string) []string) (found []string) {
	if member == "" {
		return names
	}
	if slices.Contains(names, member) {
		return []string{member}
	}
	for _, name := range names {
		if slices.ContainsFunc(forms(name), func(form string) bool { return strings.EqualFold(form, member) }) {
			found = append(found, name)
		}
	}
	return found
}

// theOne returns the only name that was chosen from all, or asks the user to choose.
func theOne(noun, member string, chosen, all []string) (string, error) {
	switch len(chosen) {
	case 0:
		return "", fmt.Errorf("no %s is named %.100q: choose from %s", noun, member, listed(all, listedLayers))
	case 1:
		return chosen[0], nil
	}
	return "", fmt.Errorf("there are %d %ss, so choose one: %s; name it with --member", len(chosen), noun, listed(chosen, listedLayers))
}

func listed(names []string, most int) string {
	if len(names) == 0 {
		return "nothing"
	}
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, fmt.Sprintf("%.200q", name))
	}
	if len(names) > most {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(names)-most))
	}
	return strings.Join(quoted, ", ")
}
