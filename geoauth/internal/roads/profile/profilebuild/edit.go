package profilebuild

import (
	"bytes"
	"fmt"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/dict/dictbuild"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild"
	"github.com/geoauth/gisd/geoauth/internal/roads/profile"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// An Editor keeps the profiles of a network through one edit. It rewrites only the
// junctions that the edit changes, and drops the hierarchies.
type Editor struct {
	*survey
	r       *hashdag.Reader
	list    hashdag.Ref
	names   []string
	stored  []*profile.Profile
	puts    [][]dictbuild.Entry // by profile
	deletes [][][]byte          // likewise
	changed map[feature.Point]bool
}

// NewEditor opens a list of profiles.
func NewEditor(r *hashdag.Reader, list hashdag.Ref) *Editor {
	names, nodes := profile.List(r, list)
	e := &Editor{r: r, list: list, names: names, changed: map[feature.Point]bool{}}
	var profiles []*Rules
	for i, node := range nodes {
		stored := profile.Open(r, node)
		rules, err := parse(r.Open(stored.Rules, format.KindRules).Payload)
		if err != nil {
			r.Fail(fmt.Errorf("the stored profile %s cannot be read, so publish the layer again: %w", names[i], err))
		}
		e.stored = append(e.stored, stored)
		profiles = append(profiles, rules)
	}
	e.survey = newSurvey(profiles)
	e.puts = make([][]dictbuild.Entry, len(nodes))
	e.deletes = make([][][]byte, len(nodes))
	return e
}

// Watch is the edit's [networkbuild.Watcher].
func (e *Editor) Watch(c networkbuild.Crossing) {
	e.changed[c.Point] = true
	for i, j := range e.junctions(c) {
		if len(j) > 0 {
			e.puts[i] = append(e.puts[i], entryOf(c.Number, j))
		} else {
			e.deletes[i] = append(e.deletes[i], network.AppendKey(nil, c.Number))
		}
	}
}

// Write writes the list of profiles, and returns notices. It is given the features that the edit removed and added.
func (e *Editor) Write(w *hashdag.Writer, removed, added []feature.Feature) (hashdag.Link, []string) {
	if len(e.changed) == 0 {
		return e.r.Link(e.list), nil
	}
	nodes := make([]hashdag.Link, len(e.stored))
	for i, p := range e.stored {
		junctions := dictbuild.Update(e.r, w, p.Junctions, e.puts[i], e.deletes[i])
		nodes[i] = w.Add(format.KindProfile, nil, e.r.Link(p.Rules), junctions)
	}
	old := map[string]feature.Feature{}
	for _, f := range removed {
		old[f.Key()] = f
	}
	isNew := map[string]bool{}
	for _, f := range added {
		was := old[f.Key()]
		isNew[f.Key()] = !bytes.Equal(was.Properties, f.Properties) || !bytes.Equal(was.Geometry, f.Geometry)
	}
	return writeList(w, e.names, nodes), e.doubts(func(key string) bool { return isNew[key] }, e.changed)
}
