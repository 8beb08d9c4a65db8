package osm

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/geoauth/gisd/ingest/internal/input"
)

// A PBF file is a series of blocks. Each is a length, a header of that length, and a blob.
const (
	headerBlock = "OSMHeader"
	dataBlock   = "OSMData"

	// The format's own limits.
	maxHeaderBytes = 64 << 10
	maxBlobBytes   = 32 << 20
)

// The numbers of fields.
const (
	headerType     = 1
	headerBlobSize = 3

	blobRaw     = 1
	blobRawSize = 2
	blobZlib    = 3

	requiredFeature = 4
)

const rewrite = "write it again with: osmium cat -o out.osm.pbf FILE"

// A pbfFile is one pass over a file.
type pbfFile struct {
	in            *input.File
	stream        io.Reader
	stored, plain bytes.Buffer
	expandedSoFar int64
}

func scanPBF(in *input.File, v visitor) error {
	stream, err := in.Stream()
	if err != nil {
		return err
	}
	f := &pbfFile{in: in, stream: stream}
	b := &block{visitor: v, memory: in.Memory()}
	for number := 1; ; number++ {
		if _, err := stream.Peek(1); errors.Is(err, io.EOF) {
			return nil
		}
		kind, content, err := f.next()
		switch {
		case err != nil:
		case kind == headerBlock:
			err = eachField(content, checkFeature)
		case kind == dataBlock:
			err = b.read(content)
		default:
			err = fmt.Errorf("its type %.40q is not known; %s", kind, rewrite)
		}
		if err != nil {
			return fmt.Errorf("block %d: %w", number, err)
		}
	}
}

func checkFeature(number protowire.Number, value []byte) error {
	if number != requiredFeature {
		return nil
	}
	switch string(value) {
	case "OsmSchema-V0.6", "DenseNodes", "LocationsOnWays":
		return nil
	case "HistoricalInformation":
		return errors.New("the file holds the map's history; take its latest state with: osmium time-filter -o out.osm.pbf FILE")
	}
	return fmt.Errorf("the file needs the feature %.40q, which is not read; %s", value, rewrite)
}

// next returns the type and the content of a block, which lasts until the next call.
func (f *pbfFile) next() (kind string, content []byte, err error) {
	length, err := f.take(4)
	if err != nil {
		return "", nil, err
	}
	header, err := f.takeMessage(int64(binary.BigEndian.Uint32(length)), maxHeaderBytes)
	if err != nil {
		return "", nil, err
	}
	kind = string(header[headerType])
	blob, err := f.takeMessage(new(cursor).optional(header[headerBlobSize], 0), maxBlobBytes)
	if err != nil {
		return "", nil, err
	}
	content, err = f.expand(blob)
	return kind, content, err
}

func (f *pbfFile) take(size int64) ([]byte, error) {
	f.stored.Reset()
	_, err := io.CopyN(&f.stored, f.stream, size)
	if errors.Is(err, io.EOF) {
		err = errors.New("the file ends inside it; download or export the file again")
	}
	return f.stored.Bytes(), err
}

func (f *pbfFile) takeMessage(size, most int64) (*message, error) {
	if size <= 0 || size > most {
		return nil, errDamaged
	}
	if err := f.checkMemory(size); err != nil {
		return nil, err
	}
	data, err := f.take(size)
	if err != nil {
		return nil, err
	}
	m := new(message)
	return m, m.read(data)
}

func (f *pbfFile) expand(blob *message) ([]byte, error) {
	if blob[blobRaw] != nil {
		return blob[blobRaw], nil
	}
	if blob[blobZlib] == nil {
		return nil, errors.New("it is compressed by another method than zlib; " + rewrite)
	}
	size := new(cursor).optional(blob[blobRawSize], -1)
	if size < 0 || size > maxBlobBytes {
		return nil, errDamaged
	}
	if err := f.checkMemory(size); err != nil {
		return nil, err
	}
	f.expandedSoFar += size
	if err := f.in.CheckExpansion(f.expandedSoFar); err != nil {
		return nil, err
	}
	inflater, err := zlib.NewReader(bytes.NewReader(blob[blobZlib]))
	if err != nil {
		return nil, errDamaged
	}
	f.plain.Reset()
	f.plain.Grow(int(size) + bytes.MinRead)
	// Asking for one more byte reaches the checksum.
	if got, err := f.plain.ReadFrom(io.LimitReader(inflater, size+1)); err != nil || got != size {
		return nil, errDamaged
	}
	return f.plain.Bytes(), nil
}

// checkMemory is given the size of a block, which is held as it is stored, as it expands and as strings.
func (f *pbfFile) checkMemory(size int64) error {
	const blockShare = 24
	return f.in.Memory().Require("it", blockShare*size, rewrite)
}
