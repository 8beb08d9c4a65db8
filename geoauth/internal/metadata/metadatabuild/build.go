// Package metadatabuild writes and edits the nodes that package metadata reads.
//
// It writes two statements. The first is fixed when the layer is published. The second is the
// census, which follows the features through edits.
package metadatabuild

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/feature/spool"
	"github.com/geoauth/gisd/geoauth/internal/common/dict/dictbuild"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/metadata"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// MaxListed is the most fields that an answer lists. It is SQLite's limit on columns, and so a GeoPackage's.
const MaxListed = 2000

// The places of the statements.
const (
	aboutStatement = iota
	censusStatement
)

// About returns the JSON object that [Census.Write] was given.
func About(m metadata.Metadata) []byte { return m.Statement(aboutStatement) }

// An OptionError is a fault in an option of publishing. Reason completes a sentence that begins with Name.
type OptionError struct{ Name, Reason string }

func (e *OptionError) Error() string { return e.Name + " " + e.Reason }

// Options say what the features do not show.
type Options struct {
	Declared     map[string]feature.Type // the file's own schema
	TimeProperty string                  // NAME or NAME,END; "" to use the only field of times

	// Admit, unless it is nil, is told again and again how many fields some number of features have, and may refuse them.
	Admit func(fields, features int) error
}

// A Census is what a pass over all features has found.
type Census struct {
	fields     []*field // most used first
	geometries map[string]int
	time       timePart
	notices    []string
}

// Survey counts features that are valid. A fault is an [*OptionError] or a [*TimeError].
func Survey(features *spool.Spool, o Options) (*Census, error) {
	t := newTally()
	seen := 0
	for batch, err := range features.Batches() {
		if err != nil {
			return nil, err
		}
		t.add(batch, 1)
		seen += len(batch)
		if o.Admit == nil {
			continue
		}
		if err := o.Admit(len(t.fields), seen); err != nil {
			return nil, err
		}
	}
	for name, kind := range o.Declared {
		if kind != feature.TypeMixed && !slices.Contains(valueTypes[:], kind) {
			return nil, fmt.Errorf("field %.80q is declared as %.40q, which is no feature.Type", name, kind)
		}
		t.field(quote(name)).declared = kind
	}
	c := &Census{geometries: t.geometries}
	if o.TimeProperty != "" {
		if err := c.chooseTime(t, features, o.TimeProperty); err != nil {
			return nil, err
		}
	}
	c.fields = slices.SortedFunc(maps.Values(t.fields), func(a, b *field) int {
		return cmp.Or(cmp.Compare(b.count(), a.count()), strings.Compare(a.name, b.name))
	})
	if o.TimeProperty == "" {
		c.findTime()
	}
	if len(c.fields) > MaxListed {
		c.notices = append(c.notices, fmt.Sprintf("the features have %d different properties; the metadata and the schema list "+
			"the %d most used, and filters can name any", len(c.fields), MaxListed))
	}
	return c, nil
}

// A Field is a property of a layer.
type Field struct {
	Name  string
	Type  feature.Type
	Count int // of the values that are not null
}

// Fields returns all fields, the most used first.
func (c *Census) Fields() []Field {
	fields := make([]Field, len(c.fields))
	for i, f := range c.fields {
		fields[i] = Field{f.name, f.kind(), f.count()}
	}
	return fields
}

// Time returns the time property. It is the zero Time if there is none.
func (c *Census) Time() metadata.Time { return c.time.Time }

// Notices returns what the publisher should know.
func (c *Census) Notices() []string { return c.notices }

// Parts are the two parts of a layer that this package writes.
type Parts struct {
	Metadata hashdag.Link
	Time     hashdag.Link // zero if no field holds the time
}

// Write stores the census. The members of about, whose names are ASCII letters, go into the answer.
func (c *Census) Write(w *hashdag.Writer, about map[string]any) (Parts, error) {
	entries := make([]dictbuild.Entry, len(c.fields))
	for i, f := range c.fields {
		entries[i] = f.entry()
	}
	listed := min(len(entries), MaxListed)
	d := draft{listed: buildDictionary(w, entries[:listed]), unlistedCount: len(entries) - listed}
	if d.unlistedCount > 0 {
		d.unlisted = buildDictionary(w, entries[listed:])
	}
	for _, members := range []any{
		aboutStatement:  about,
		censusStatement: summary{FieldCount: len(entries), GeometryTypes: c.geometries, Time: c.time.summary()},
	} {
		link, err := writeStatement(w, members)
		if err != nil {
			return Parts{}, err
		}
		d.statements = append(d.statements, link)
	}
	var candidates hashdag.Link
	if !c.time.chosen && c.time.count > 0 {
		candidates = buildDictionary(w, c.timeFields())
	}
	return Parts{d.write(w), c.time.write(w, candidates)}, nil
}

// A summary is the statement of the census.
type summary struct {
	FieldCount    int            `json:"fieldCount"`
	GeometryTypes map[string]int `json:"geometryTypes"`
	Time          *timeSummary   `json:"time,omitempty"`
}

func writeStatement(w *hashdag.Writer, members any) (hashdag.Link, error) {
	text, err := json.Marshal(members)
	if err == nil {
		text, _, err = feature.AppendCanonical(nil, text)
	}
	if err != nil {
		return hashdag.Link{}, fmt.Errorf("writing the metadata: %w", err)
	}
	return w.Add(format.KindStatement, text), nil
}

// A draft is a metadata node to be written.
type draft struct {
	listed, unlisted hashdag.Link
	unlistedCount    int
	statements       []hashdag.Link
}

func (d *draft) write(w *hashdag.Writer) hashdag.Link {
	children := []hashdag.Link{d.listed}
	if d.unlistedCount > 0 {
		children = append(children, d.unlisted)
	}
	children = append(children, d.statements...)
	return w.Add(format.KindMetadata, hashdag.AppendInt(nil, d.unlistedCount), children...)
}
