package profilebuild

import (
	"context"

	"github.com/geoauth/gisd/geoauth/internal/common/dict/dictbuild"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild"
	"github.com/geoauth/gisd/geoauth/internal/roads/profile"
	"github.com/geoauth/gisd/geoauth/internal/roads/shortest/shortestbuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// A Builder makes the profiles of a network that is being built.
type Builder struct {
	*survey
	graphs   [][]profile.Junction // by profile, and then by number
	segments map[uint64]hashdag.Link
}

// NewBuilder returns a Builder of profiles whose names differ.
func NewBuilder(profiles []*Rules) *Builder {
	return &Builder{newSurvey(profiles), make([][]profile.Junction, len(profiles)), map[uint64]hashdag.Link{}}
}

// Watch is the network's [networkbuild.Watcher].
func (b *Builder) Watch(c networkbuild.Crossing) {
	for i, j := range b.junctions(c) {
		b.graphs[i] = append(b.graphs[i], j)
	}
	for i, a := range c.Arcs {
		b.segments[a.Segment] = c.Roads[i].Segment
	}
}

// Write writes the list of profiles, and returns notices. do runs jobs side by side, and waits.
func (b *Builder) Write(w *hashdag.Writer, do func(jobs ...func(*hashdag.Writer))) (hashdag.Link, []string) {
	nodes := make([]hashdag.Link, len(b.profiles))
	var names, notices []string
	var jobs []func(*hashdag.Writer)
	for i, p := range b.profiles {
		names = append(names, p.Name)
		notices = append(notices, b.summary(i))
		jobs = append(jobs, func(w *hashdag.Writer) { nodes[i] = b.writeProfile(w, p, b.graphs[i]) })
	}
	do(jobs...)
	all := func(string) bool { return true }
	return writeList(w, names, nodes), append(notices, b.doubts(all, nil)...)
}

func (b *Builder) writeProfile(w *hashdag.Writer, p *Rules, junctions []profile.Junction) hashdag.Link {
	var entries []dictbuild.Entry
	for number, j := range junctions {
		if len(j) > 0 {
			entries = append(entries, entryOf(number, j))
		}
	}
	children := []hashdag.Link{w.Add(format.KindRules, p.text), dictbuild.Build(w, entries)}
	if len(entries) > 0 {
		h, _ := contract(context.Background(), junctions, shortestbuild.Quick) // only a context can fail it
		children = append(children, h.write(w, b.segments)...)
	}
	return w.Add(format.KindProfile, nil, children...)
}

func writeList(w *hashdag.Writer, names []string, nodes []hashdag.Link) hashdag.Link {
	var payload []byte
	for _, name := range names {
		payload = hashdag.AppendInt(payload, len(name))
		payload = append(payload, name...)
	}
	return w.Add(format.KindProfiles, payload, nodes...)
}
