// Package valuesbuild chooses and writes the property indexes that package values reads.
package valuesbuild

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/filter/cql"
	"github.com/geoauth/gisd/geoauth/internal/filter/values"
)

// Options says which fields of a run to index.
type Options struct {
	Wanted func(name string) bool // which are indexed whatever they cost
	Times  []string               // as these are, together with the features that have no time in them
	Only   bool                   // whether to index no others
}

// The budget of a run's indexes, in entries. It keeps them within a third of what the rest costs to build
// and to store, once that is more than a megabyte or so.
const (
	freeEntries      = 50_000
	entriesPerWeight = 1.5 // for each feature and each vertex
	bytesPerEntry    = 24  // a longer value counts as more entries
)

// sampleSize is the number of features from which a field's variety is judged.
const sampleSize = 4096

// A Plan is the fields of a run that have scalar values, and which of them get an index.
type Plan struct {
	fields map[string]*field // by name, as JSON
	start  field             // stands before the first of each feature
}

type field struct {
	name, quoted   string
	next           *field // the one that last followed it in a feature
	bytes          int    // of its values as JSON, cut as keys are
	count, cost    int    // of its values, and in entries
	indexed, timed bool

	sampled  int
	copied   int             // of those sampled, the values that are a coordinate of their own Point
	distinct map[string]bool // among those sampled

	column column
}

// isScalar reports whether a value in canonical JSON is a boolean, a number or a string.
func isScalar(value []byte) bool { return value[0] != 'n' && value[0] != '[' && value[0] != '{' }

// NewPlan chooses among the fields of a run of some weight. Those with the most different values come
// first, since an index saves the most on them.
func NewPlan(features []feature.Feature, weight int, o Options) *Plan {
	p := &Plan{fields: map[string]*field{}}
	p.survey(features)
	for _, name := range o.Times { // even without a value, since the index lists the features that have none
		p.after(&p.start, feature.AppendString(nil, name))
	}
	budget := freeEntries + int(entriesPerWeight*float64(weight))
	var others []*field
	for _, f := range p.fields {
		f.timed = slices.Contains(o.Times, f.name)
		f.indexed = f.timed || o.Wanted(f.name)
		if f.indexed {
			budget -= f.cost
		} else if !o.Only {
			others = append(others, f)
		}
	}
	slices.SortFunc(others, func(a, b *field) int {
		return cmp.Or(cmp.Compare(b.variety(), a.variety()), cmp.Compare(a.name, b.name))
	})
	for _, f := range others {
		if f.cost <= budget {
			f.indexed = true
			budget -= f.cost
		}
	}
	return p
}

func (p *Plan) survey(features []feature.Feature) {
	stride := 1 + len(features)/sampleSize
	var scratch [16]byte
	for i := range features {
		f := &p.start
		for name, value := range feature.Members(features[i].Properties) {
			if !isScalar(value) {
				continue
			}
			f = p.after(f, name)
			f.count++
			f.bytes += min(len(value), values.MaxKey)
			f.cost += 1 + min(len(value), values.MaxKey)/bytesPerEntry
			if value[0] == '"' && cql.AppendKey(scratch[:0], cql.Time, value) != nil {
				f.cost++
			}
			if i%stride == 0 {
				f.sampled++
				if isCoordinate(value, features[i].Geometry) {
					f.copied++
				}
				f.distinct[string(value)] = true
			}
		}
	}
}

// after returns the field with a name. Most features have the same fields, so it is usually the one that came next before.
func (p *Plan) after(before *field, quoted []byte) *field {
	if before.next != nil && before.next.quoted == string(quoted) {
		return before.next
	}
	f := p.fields[string(quoted)]
	if f == nil {
		f = &field{name: string(feature.Unquote(quoted)), quoted: string(quoted), distinct: map[string]bool{}}
		p.fields[f.quoted] = f
	}
	before.next = f
	return f
}

// isCoordinate reports whether a value is the longitude or the latitude of a Point.
func isCoordinate(value, geometry []byte) bool {
	position, isPoint := bytes.CutSuffix(geometry, []byte(`],"type":"Point"}`))
	if !isPoint {
		return false
	}
	x, rest, _ := bytes.Cut(bytes.TrimPrefix(position, []byte(`{"coordinates":[`)), []byte(","))
	y, _, _ := bytes.Cut(rest, []byte(","))
	return bytes.Equal(value, x) || bytes.Equal(value, y)
}

// variety ranks fields roughly by their number of different values. A table's columns of longitude and latitude
// have the most, but come last, since a box searches them better.
func (f *field) variety() int {
	if 2*f.copied > f.sampled {
		return 0
	}
	return f.count * len(f.distinct) / max(f.sampled, 1)
}

// Indexed returns the set of the fields that get an index.
func (p *Plan) Indexed() map[string]bool {
	names := map[string]bool{}
	for _, f := range p.fields {
		if f.indexed {
			names[f.name] = true
		}
	}
	return names
}

// LeftOut returns the fields that get no index, in order of name.
func (p *Plan) LeftOut() (names []string) {
	for _, f := range p.fields {
		if !f.indexed {
			names = append(names, f.name)
		}
	}
	slices.Sort(names)
	return names
}
