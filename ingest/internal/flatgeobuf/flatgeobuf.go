// Package flatgeobuf reads FlatGeobuf, version 3.
//
// A file is a signature, a header, perhaps a spatial index, and the features. The header and each
// feature are a FlatBuffers message after its length. The index is skipped.
package flatgeobuf

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/geoauth/gisd/ingest/internal/crs"
	"github.com/geoauth/gisd/ingest/internal/format"
	"github.com/geoauth/gisd/ingest/internal/input"
	"github.com/geoauth/gisd/ingest/internal/sink"
	"github.com/geoauth/gisd/ingest/internal/wellknown"
)

// The numbers of the fields that are read, in the format's tables Header, Crs and Feature.
const (
	headerGeometryType = 2
	headerColumns      = 7
	headerCount        = 8
	headerNodeSize     = 9
	headerCRS          = 10

	crsAuthority  = 0
	crsCode       = 1
	crsWKT        = 4
	crsCodeString = 5

	featureGeometry   = 0
	featureProperties = 1
	featureColumns    = 2
)

const (
	signatureSize = 8 // "fgb", the version, "fgb" and a patch level
	version       = 3
)

var errCutShort = errors.New("the FlatGeobuf file ends early; copy or download it again")

// Format reads a .fgb file.
type Format struct{}

// Info implements [format.Format].
func (Format) Info() format.Info {
	return format.Info{Name: "FlatGeobuf", Extensions: []string{".fgb"}}
}

// Recognise knows any version, so that Read can name one that it does not read.
func (Format) Recognise(head []byte) format.Match {
	if len(head) >= signatureSize && string(head[:3]) == "fgb" && string(head[4:7]) == "fgb" {
		return format.Certain
	}
	return format.No
}

// Layers returns nil: a file is one layer.
func (Format) Layers(*input.File) ([]string, error) { return nil, nil }

// Read implements [format.Format]. Features have no ids.
func (Format) Read(in *input.File, options format.Options, out *sink.Sink) error {
	if err := in.Packed(); err != nil {
		return err
	}
	content, err := in.ReaderAt()
	if err != nil {
		return err
	}
	stream, err := in.Stream()
	if err != nil {
		return err
	}
	r := reader{stream: bufio.NewReaderSize(stream, 1<<16), left: content.Size(), options: options, out: out}
	if err := r.readHeader(); err != nil {
		return err
	}
	var count uint64
	for ; r.left > 0; count++ {
		if err := r.readFeature(); err != nil {
			return fmt.Errorf("record %d: %w", out.Record, err)
		}
	}
	if r.count != 0 && r.count != count {
		return fmt.Errorf("the FlatGeobuf header counts %d features, but the file holds %d; copy or download it again", r.count, count)
	}
	return nil
}

type reader struct {
	stream  *bufio.Reader
	left    int64 // bytes of the file that are not yet read
	options format.Options
	out     *sink.Sink

	count        uint64 // 0 if the header does not say
	geometryType uint32
	schema       *schema

	message    []byte
	buffer     buffer
	properties []byte
}

// take reads the next bytes of the file into r.message.
func (r *reader) take(size int64) error {
	if size > r.left {
		return errCutShort
	}
	r.left -= size
	r.message = slices.Grow(r.message[:0], int(size))[:size]
	_, err := io.ReadFull(r.stream, r.message)
	return err
}

// nextMessage reads the header or a feature, which is valid until the next call.
func (r *reader) nextMessage() (table, error) {
	if err := r.take(4); err != nil {
		return table{}, err
	}
	size := int64(littleEndian(r.message))
	if size <= r.left && size > int64(r.options.FeatureBytes) {
		return table{}, wellknown.TooLarge(size, r.options.FeatureBytes)
	}
	if err := r.take(size); err != nil {
		return table{}, err
	}
	return r.buffer.root(r.message), nil
}

// blame prefers damage to err, which then is only its consequence.
func (r *reader) blame(err error) error {
	if r.buffer.damaged {
		return errDamaged
	}
	return err
}

func (r *reader) readHeader() error {
	if err := r.take(signatureSize); err != nil {
		return err
	}
	if got := r.message[3]; got != version {
		return fmt.Errorf("the file is version %d of FlatGeobuf, and only version %d is read; export it again", got, version)
	}
	header, err := r.nextMessage()
	if err != nil {
		return fmt.Errorf("the header: %w", err)
	}
	r.count = header.uint(headerCount, 8, 0)
	r.geometryType = uint32(header.uint(headerGeometryType, 1, unknownType))
	const defaultNodeSize = 16
	nodeSize := header.uint(headerNodeSize, 2, defaultNodeSize)
	r.schema, err = r.layerSchema(header)
	if err == nil {
		err = r.out.UseCRS(func() (*crs.System, error) { return r.declaredSystem(header) })
	}
	if err := r.blame(err); err != nil {
		return fmt.Errorf("the header: %w", err)
	}
	return r.skipIndex(nodeSize)
}

func (r *reader) declaredSystem(header table) (*crs.System, error) {
	var code, definition string
	if system, ok := header.child(headerCRS); ok {
		definition = system.text(crsWKT)
		code = system.text(crsCodeString)
		if number := system.uint(crsCode, 4, 0); number != 0 {
			code = strconv.FormatUint(number, 10)
		}
		if code != "" {
			code = cmp.Or(system.text(crsAuthority), "EPSG") + ":" + code
		}
	}
	if code == "" && definition == "" {
		r.out.Notice("the file names no coordinate system: coordinates were taken as WGS 84 longitude and latitude; --crs overrides this")
		return nil, nil
	}
	return crs.Declared(code, definition)
}

// skipIndex passes the packed R-tree, whose size follows from the count of features and the size of its nodes.
func (r *reader) skipIndex(nodeSize uint64) error {
	const itemBytes = 40 // a box and an offset
	if nodeSize == 0 || r.count == 0 {
		return nil
	}
	if nodeSize == 1 {
		return errors.New("the FlatGeobuf file is damaged: its index has nodes of one item")
	}
	if r.count > uint64(r.left)/itemBytes {
		return errCutShort
	}
	items := r.count
	for level := r.count; ; { // even one feature has a root above it
		level = (level + nodeSize - 1) / nodeSize
		items += level
		if level == 1 {
			break
		}
	}
	size := int64(items * itemBytes)
	if size > r.left {
		return errCutShort
	}
	r.left -= size
	_, err := io.CopyN(io.Discard, r.stream, size)
	return err
}

func (r *reader) readFeature() error {
	record, err := r.nextMessage()
	if err != nil {
		return err
	}
	columns, err := r.featureSchema(record)
	if err != nil {
		return r.blame(err)
	}
	r.properties, err = columns.appendProperties(r.properties[:0], record.vector(featureProperties, 1))
	if err != nil {
		return r.blame(err)
	}
	var shape *sink.Geometry
	if encoded, ok := record.child(featureGeometry); ok {
		shape, err = r.readGeometry(encoded)
	}
	if err := r.blame(err); err != nil {
		return err
	}
	return r.out.Add(nil, r.properties, shape)
}
