// Package format is the interface between package ingest and the reader of each file format.
//
// A format is only a parser. It takes its bytes from an [input.File], whatever container they came
// in, and gives its features to a [sink.Sink], which places, checks and keeps them.
package format

import (
	"github.com/geoauth/gisd/ingest/internal/charset"
	"github.com/geoauth/gisd/ingest/internal/input"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

// A Format reads one kind of file. It keeps no state, since files are read concurrently.
type Format interface {
	Info() Info

	// Recognise judges a file by its head: the first [input.HeadSize] bytes, or all of a shorter file.
	Recognise(head []byte) Match

	// Layers lists the names that --member chooses from, such as the tables of a database.
	// A format whose files hold one layer returns nil, and leaves the file unread.
	Layers(in *input.File) ([]string, error)

	// Read gives out the features of one layer, in the file's order. After an error they are discarded.
	Read(in *input.File, options Options, out *sink.Sink) error
}

// Info is how a format is named, in messages and on disk. Extensions are in lower case, with their dot.
type Info struct {
	// Name is reported as the layer's format: "GeoJSON".
	Name string
	// Extensions mark the entries of a zip that may hold a layer.
	Extensions []string
	// ZipExtensions are the format's own names for a zip of it: ".shz".
	ZipExtensions []string
	// MergeZipped makes one layer of all of a zip's files in this format, unless --member chooses one.
	MergeZipped bool
	// Table marks a table of text, to which [Options.Table] applies. In a zip it goes after other formats, whose attributes it may hold.
	Table bool
	// FileSet is nil unless a layer is several files.
	FileSet *FileSet
}

// A FileSet describes a format whose layer is a main file with companions of the same name. Only its
// name leads to the companions, so the main file is known by its extension, in a folder as in a zip.
type FileSet struct {
	Noun       string   // for one set: "shapefile"
	Parts      string   // a sentence that says which files make a set
	Companions []string // extensions of files that people give in place of the main one
}

// A Match is how well a head fits a format. The best match reads the file; of equals, the first in the table.
type Match int

const (
	// No means that the file is not in this format.
	No Match = iota
	// LastResort offers to say what is wrong with a file that no other format wants.
	LastResort
	// Plausible is for a format without a signature, such as text. The signature of a format that is not read overrules it.
	Plausible
	// Certain means that the head has the format's signature.
	Certain
)

// Options are what the user asked of a parser. The coordinate system is the sink's business.
type Options struct {
	// Layer is one of the names from [Format.Layers], or "" if there were none.
	Layer string
	// Encoding is that of --encoding, or zero. [input.File.Text] applies it by itself.
	Encoding charset.Charset
	// FeatureBytes is the most that a parser may hold of one feature. Past it, return a report.OversizeError.
	FeatureBytes int
	Table        Table
}

// Table holds what the user said of a table of text. What is zero is found from the file.
type Table struct {
	X, Y, Geometry string // names of columns: both X and Y, or Geometry
	Separator      string // one byte
	Decimal        byte   // '.' or ','
}
