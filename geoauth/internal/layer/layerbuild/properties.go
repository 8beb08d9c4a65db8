package layerbuild

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/dict/dictbuild"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/filter/values/valuesbuild"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/geoauth/internal/metadata"
	"github.com/geoauth/gisd/geoauth/internal/metadata/metadatabuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// indexMember is where the metadata keeps the fields that the publisher chose to index, so that edits index the same.
const indexMember = "index"

// An indexing says which fields of a layer's new runs get an index.
type indexing struct {
	chosen []string               // nil to choose by the budget; empty for no index at all
	had    func(name string) bool // if it is not nil, whether an earlier run indexes a field
	time   metadata.Time
}

// readIndexOption reads "NAME,…", "none" or "", and returns the fields chosen.
func readIndexOption(option string, fields []metadatabuild.Field) ([]string, error) {
	switch option {
	case "":
		return nil, nil
	case "none":
		return []string{}, nil
	}
	names := strings.Split(option, ",")
	for _, name := range names {
		i := slices.IndexFunc(fields, func(f metadatabuild.Field) bool { return f.Name == name })
		if i < 0 {
			known := make([]string, len(fields))
			for i, f := range fields {
				known[i] = f.Name
			}
			reason := fmt.Sprintf("names %.80q, which is no field: give none, or some of %s between commas", name, someOf(known))
			return nil, &metadatabuild.OptionError{Name: indexMember, Reason: reason}
		}
		if t := fields[i].Type; t == feature.TypeObject || t == feature.TypeArray {
			reason := fmt.Sprintf("names %.80q, which is of type %s: only text, numbers, booleans and times can be indexed", name, t)
			return nil, &metadatabuild.OptionError{Name: indexMember, Reason: reason}
		}
	}
	return names, nil
}

// someOf lists the first few names.
func someOf(names []string) string {
	const most = 12
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, fmt.Sprintf("%.60q", name))
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-most)
	}
	return strings.Join(quoted, ", ")
}

// indexing returns how the layer has been indexed so far.
func (e *editor) indexing() (x indexing) {
	if e.Time != 0 {
		x.time = metadata.OpenTime(e.r, e.Time)
	}
	if e.Metadata != 0 {
		if chosen := feature.Member(metadatabuild.About(metadata.Open(e.r, e.Metadata)), indexMember); chosen != nil {
			if err := json.Unmarshal(chosen, &x.chosen); err != nil {
				e.r.Fail(err)
			}
		}
	}
	if x.chosen != nil || len(e.Runs) == 0 {
		return x
	}
	// The oldest run is the largest, and so the one that the budget was spent on.
	if root := e.Index(&e.Runs[0], format.IndexProperties); root != 0 {
		x.had = func(name string) bool {
			_, index, _ := dict.Get(e.r, root, []byte(name))
			return index != 0
		}
	}
	return x
}

// planProperties chooses the property indexes that write will store.
func (b *runBuilder) planProperties(x indexing) {
	if len(b.features) == 0 || x.chosen != nil && len(x.chosen) == 0 {
		return
	}
	b.properties = valuesbuild.NewPlan(b.features, b.weight, valuesbuild.Options{
		Wanted: func(name string) bool { return slices.Contains(x.chosen, name) || x.had != nil && x.had(name) },
		Times:  slices.DeleteFunc([]string{x.time.Start, x.time.End}, func(name string) bool { return name == "" }),
		Only:   x.chosen != nil,
	})
}

func (b *runBuilder) writeProperties(w *hashdag.Writer) {
	if b.properties != nil {
		b.indexes[format.IndexProperties] = b.properties.Write(w, b.records, func(i int) []byte { return b.features[uint32(b.source[i])].Properties })
	}
}

// writeOutlineIndex lets a filter go from a record, which cannot link to what links to it, to its shape.
func (b *runBuilder) writeOutlineIndex(w *hashdag.Writer, base int) {
	var entries []dictbuild.Entry
	for i, shape := range b.outlines {
		if shape.Ref != 0 {
			entries = append(entries, dictbuild.Entry{Key: layer.OrdinalKey(base + i), Link: shape})
		}
	}
	if entries != nil {
		b.indexes[format.IndexOutlines] = dictbuild.Build(w, entries)
	}
}
