package layerbuild

import (
	"cmp"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/dict/dictbuild"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/geometric/outline"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A draft is a layer node to be written.
type draft struct {
	runs  []draftRun
	parts [format.PartCount]hashdag.Link
}

type draftRun struct {
	extent         feature.Box
	size, removed  int
	link, ordinals hashdag.Link
}

func (d *draft) write(w *hashdag.Writer) hashdag.Link {
	payload := []byte{0} // the flags, set below
	var children []hashdag.Link
	for _, u := range d.runs {
		payload = outline.AppendBox(payload, u.extent)
		payload = hashdag.AppendInt(payload, u.size)
		payload = hashdag.AppendInt(payload, u.removed)
		children = append(children, u.link)
		if u.removed > 0 {
			children = append(children, u.ordinals)
		}
	}
	for part, link := range d.parts {
		if link.Ref != 0 {
			payload[0] |= 1 << part
			children = append(children, link)
		}
	}
	return w.Add(format.KindLayer, payload, children...)
}

// Directory writes the dictionary of layers.
func Directory(w *hashdag.Writer, layers map[string]hashdag.Link) hashdag.Link {
	entries := make([]dictbuild.Entry, 0, len(layers))
	for name, link := range layers {
		entries = append(entries, dictbuild.Entry{Key: []byte(name), Link: link})
	}
	slices.SortFunc(entries, func(a, b dictbuild.Entry) int { return dict.Compare(a.Key, b.Key) })
	return dictbuild.Build(w, entries)
}

// draftOf returns a layer as it stands.
func draftOf(r *hashdag.Reader, l *layer.Layer) draft {
	link := func(ref hashdag.Ref) (link hashdag.Link) {
		if ref != 0 {
			link = r.Link(ref)
		}
		return link
	}
	var d draft
	d.parts[format.PartNetwork] = link(l.Network)
	d.parts[format.PartTiles] = link(l.Tiles)
	d.parts[format.PartMetadata] = link(l.Metadata)
	d.parts[format.PartTime] = link(l.Time)
	d.parts[format.PartProfiles] = link(l.Profiles)
	d.parts[format.PartHistory] = link(l.History)
	for i := range l.Runs {
		u := &l.Runs[i]
		d.runs = append(d.runs, draftRun{u.Extent, u.Size, u.Removed, link(u.Ref), link(u.Ordinals)})
	}
	return d
}

// WithRoads writes a layer with another network and other profiles. A zero Link keeps what it has.
func WithRoads(r *hashdag.Reader, w *hashdag.Writer, l *layer.Layer, network, profiles hashdag.Link) hashdag.Link {
	d := draftOf(r, l)
	d.parts[format.PartNetwork] = cmp.Or(network, d.parts[format.PartNetwork])
	d.parts[format.PartProfiles] = cmp.Or(profiles, d.parts[format.PartProfiles])
	return d.write(w)
}

// WithTiles writes a layer with another pyramid.
func WithTiles(r *hashdag.Reader, w *hashdag.Writer, l *layer.Layer, tiles hashdag.Link) hashdag.Link {
	d := draftOf(r, l)
	d.parts[format.PartTiles] = tiles
	return d.write(w)
}
