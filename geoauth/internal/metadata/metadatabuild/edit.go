package metadatabuild

import (
	"encoding/json"
	"maps"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/feature/spool"
	"github.com/geoauth/gisd/geoauth/internal/common/dict/dictbuild"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/geoauth/internal/metadata"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Edit writes what the parts of a layer with metadata become when valid features are removed and
// added. For n fields it takes O(log n) for each that those features have. A fault is a [*TimeError].
func Edit(r *hashdag.Reader, w *hashdag.Writer, l *layer.Layer, removed, added []feature.Feature) (parts Parts, notices []string, err error) {
	m := metadata.Open(r, l.Metadata)
	var s summary
	if err := json.Unmarshal(m.Statement(censusStatement), &s); err != nil {
		return parts, nil, err
	}
	change := newTally()
	change.add(removed, -1)
	change.add(added, 1)

	time, candidates := readTime(r, l.Time)
	e := editor{
		listed:     &dictionary{r: r, root: m.Listed, size: s.FieldCount - m.UnlistedCount},
		unlisted:   &dictionary{r: r, root: m.Unlisted, size: m.UnlistedCount},
		candidates: &dictionary{r: r, root: candidates, size: time.count},
	}
	for _, name := range slices.Sorted(maps.Keys(change.fields)) {
		e.apply(change.fields[name])
	}
	e.fillList()

	if time.chosen {
		notices, err = time.check(spool.Of(added))
		if err != nil {
			return parts, nil, err
		}
		parts.Time = r.Link(l.Time)
	} else {
		before := time
		time = foundTime(e.candidates.size, firstNames(e.candidates.first(maxNamed)))
		parts.Time = time.write(w, e.candidates.write(w))
		if time.effect() != before.effect() {
			notices = append(notices, "after this edit, "+time.effect())
		}
	}

	s.FieldCount = e.listed.size + e.unlisted.size
	s.Time = time.summary()
	for kind, count := range change.geometries {
		s.GeometryTypes[kind] += count
	}
	maps.DeleteFunc(s.GeometryTypes, func(_ string, count int) bool { return count == 0 })

	d := draft{listed: e.listed.write(w), unlisted: e.unlisted.write(w), unlistedCount: e.unlisted.size}
	if e.listed.size == 0 {
		d.listed = dictbuild.Build(w, nil)
	}
	for _, statement := range m.Statements {
		d.statements = append(d.statements, r.Link(statement))
	}
	d.statements[censusStatement], err = writeStatement(w, s)
	if err != nil {
		return parts, nil, err
	}
	parts.Metadata = d.write(w)
	return parts, notices, nil
}

type editor struct{ listed, unlisted, candidates *dictionary }

// apply adds to the counts of one field. A new field is unlisted, until [editor.fillList].
func (e *editor) apply(change *field) {
	if !change.exists() {
		return // the edit took away what it added
	}
	home := e.listed
	value, existed := home.get(change.name)
	if !existed {
		home = e.unlisted
		value, existed = home.get(change.name)
	}
	f := field{name: change.name}
	if existed {
		f = readField(change.name, value)
		home.remove(f.name)
	}
	wasTime := isTime(f.kind())
	for i, count := range change.counts {
		f.counts[i] += count
	}
	if f.exists() {
		home.add(f.entry())
	}
	switch nowTime := isTime(f.kind()); {
	case wasTime && !nowTime:
		e.candidates.remove(f.name)
	case nowTime && !wasTime:
		e.candidates.add(dictbuild.Entry{Key: []byte(f.name)})
	}
}

// fillList lists fields while there is room, so that none is unlisted in a layer with few.
func (e *editor) fillList() {
	for _, entry := range e.unlisted.first(max(MaxListed-e.listed.size, 0)) {
		e.unlisted.remove(string(entry.Key))
		e.listed.add(entry)
	}
}
