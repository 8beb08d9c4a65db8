package ingest

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/geoauth/gisd/ingest/internal/input"
)

// This file decides when the layer is in a zip inside a zip, as downloads from portals often have it.

// innerZips returns the names that are not hidden, and have the extension of a zip.
func innerZips(names []string) (found []string) {
	extensions := []string{".zip"}
	for _, f := range formats {
		extensions = append(extensions, f.Info().ZipExtensions...)
	}
	for _, name := range names {
		if hasExtension(name, extensions) && !strings.HasPrefix(path.Base(name), ".") {
			found = append(found, name)
		}
	}
	return found
}

// holdsLayer reports whether a zip has a file that could be read without opening another zip. Text is more likely a note.
func holdsLayer(z *input.Zip) bool {
	return slices.ContainsFunc(z.Names(), func(name string) bool {
		return formatNamed(name) != nil && !isNote(name) && !strings.HasPrefix(path.Base(name), ".")
	})
}

// chooseInnerZip returns the zip in z that is to be read, or "" if z's own files are. They go first, unless the
// member names a zip: "inner.zip", or "inner.zip/roads" for a member of that.
func (r *reading) chooseInnerZip(z *input.Zip) (string, error) {
	inner := innerZips(z.Names())
	for _, name := range inner {
		if rest, ok := strings.CutPrefix(r.member+"/", name+"/"); ok {
			r.member = strings.TrimSuffix(rest, "/")
			return name, nil
		}
	}
	if len(inner) == 0 || holdsLayer(z) {
		return "", nil
	}
	chosen := matching(inner, r.member, func(name string) []string { return []string{path.Base(name), input.Stem(path.Base(name))} })
	if len(chosen) == 0 && len(inner) == 1 {
		return inner[0], nil // the member names no zip, so it may name a file in the only one
	}
	name, err := theOne("inner zip", r.member, chosen, inner)
	r.member = ""
	return name, err
}

// readZip reads the layer in a zip, or in a zip inside it.
func (r *reading) readZip(file *input.File) error {
	z, err := file.Unzip()
	if err != nil {
		return err
	}
	name, err := r.chooseInnerZip(z)
	if err != nil {
		return err
	}
	if name != "" {
		return r.readInnerZip(z, name)
	}
	inner := innerZips(z.Names())
	if len(inner) == 0 || r.member != "" {
		return r.readEntries(z)
	}
	passed := fmt.Sprintf("the zip also holds %s, which was not read; --member chooses", listed(inner, listedEntries))
	if err := r.readEntries(z); err != nil {
		return fmt.Errorf("%s: %w", passed, err)
	}
	r.notices.Add(passed)
	return nil
}

func (r *reading) readInnerZip(z *input.Zip, name string) error {
	entry, err := z.Open(name)
	if err != nil {
		return err
	}
	r.out.Notice("the layer was read from %.200q, a zip inside the zip", name)
	r.address = r.address.inZip(name)
	if err := r.readZip(entry); err != nil {
		return fmt.Errorf("%.200q: %w", name, err)
	}
	return nil
}
