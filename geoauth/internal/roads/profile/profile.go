// Package profile reads a road network as one kind of traffic sees it: the roads that are open to
// it, the time that each takes, and the turns that it may not make. The source has applied the
// profile's rules, so no walk reads them. docs/proof-profiles.md specifies the nodes. Package
// profilebuild, which only a source runs, writes them.
package profile

import (
	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// MaxName is the most characters in a profile's name.
const MaxName = 40

// IsName reports whether text can name a profile. Such a name needs no escape in a URL or in JSON.
func IsName(text string) bool {
	for _, c := range text {
		isLetter := 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z'
		isDigit := '0' <= c && c <= '9'
		if !isLetter && !isDigit && c != '-' && c != '_' {
			return false
		}
	}
	return text != "" && len(text) <= MaxName
}

// List opens a layer's list of profiles, which may be zero, and returns their names and their nodes.
func List(r *hashdag.Reader, list hashdag.Ref) (names []string, nodes []hashdag.Ref) {
	if list == 0 {
		return nil, nil
	}
	n := r.Open(list, format.KindProfiles)
	f := hashdag.Fields(n.Payload)
	for i := range n.Len() {
		names = append(names, string(f.Bytes(f.Int())))
		nodes = append(nodes, n.Child(i))
	}
	return names, nodes
}

// The children of a profile's node. An edit drops the last two.
const (
	rulesChild = iota
	junctionsChild
	hierarchyChild
	splitsChild
)

// A Profile is an opened profile. It lasts as long as its Reader.
type Profile struct {
	Rules     hashdag.Ref // their text, for the source
	Junctions hashdag.Ref // a dictionary from a junction's number to its open arcs, if it has any
	Hierarchy hashdag.Ref // zero if there is none

	splits hashdag.Ref // a dictionary from a junction's number to the hierarchy's number for its state 1
	r      *hashdag.Reader
	read   map[int]Junction
}

// Open opens a profile's node.
func Open(r *hashdag.Reader, ref hashdag.Ref) *Profile {
	n := r.Open(ref, format.KindProfile)
	p := &Profile{Rules: n.Child(rulesChild), Junctions: n.Child(junctionsChild), r: r, read: map[int]Junction{}}
	if n.Len() > hierarchyChild {
		p.Hierarchy = n.Child(hierarchyChild)
		p.splits = n.Child(splitsChild)
	}
	return p
}

// ClosesAll reports whether no road is open.
func (p *Profile) ClosesAll() bool { return dict.FirstKey.Open(p.r, p.Junctions).Len() == 0 }

// Junction returns the open arcs of a junction, which may be none.
func (p *Profile) Junction(number int) Junction {
	j, ok := p.read[number]
	if !ok {
		var key [8]byte
		value, _, _ := dict.Get(p.r, p.Junctions, network.AppendKey(key[:0], number))
		j = ReadJunction(value)
		p.read[number] = j
	}
	return j
}

// Number returns the number that the hierarchy has for a junction in a state.
func (p *Profile) Number(junction int, state State) int {
	if state == Free {
		return junction
	}
	value, _, _ := dict.Get(p.r, p.splits, network.AppendKey(nil, junction))
	f := hashdag.Fields(value)
	return f.Int() + int(state) - 1
}
