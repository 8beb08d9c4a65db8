package geoparquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"runtime"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	parquet "github.com/parquet-go/parquet-go/format"

	"github.com/geoauth/gisd/ingest/internal/report"
)

const (
	maxFooter = 64 << 20
	// maxDecoded bounds the memory of the lists in a footer. It allows about 100,000 chunks of columns.
	maxDecoded = 256 << 20
)

var errFooterSize = fmt.Errorf("%w: the Parquet file has very many columns or row groups; export it with fewer", report.ErrTooLarge)

// readFooter also returns about the memory that the footer takes.
func readFooter(content *io.SectionReader, memory report.Memory) (_ *parquet.FileMetaData, held int64, _ error) {
	var tail [8]byte // the footer's size, and the signature again
	end := content.Size() - int64(len(tail))
	if end < int64(len(signature)) {
		return nil, 0, damaged("it has no footer")
	}
	if _, err := content.ReadAt(tail[:], end); err != nil {
		return nil, 0, err
	}
	size := int64(binary.LittleEndian.Uint32(tail[:]))
	switch {
	case string(tail[4:]) == encryptedSignature:
		return nil, 0, errEncrypted
	case string(tail[4:]) != signature || size > end:
		return nil, 0, damaged("it has no footer")
	case size > maxFooter:
		return nil, 0, errFooterSize
	}
	g := &guard{memory: memory, size: int(size)}
	if err := g.checkMemory(); err != nil {
		return nil, 0, err
	}
	data := make([]byte, size)
	if _, err := content.ReadAt(data, end-size); err != nil {
		return nil, 0, err
	}
	footer := new(parquet.FileMetaData)
	_, err := g.decode(data, footer)
	switch {
	case g.refusal != nil:
		return nil, 0, g.refusal
	case errors.Is(err, errFooterSize):
		return nil, 0, errFooterSize
	case err != nil:
		return nil, 0, damaged("its footer cannot be read")
	case footer.EncryptionAlgorithm.Value != nil:
		return nil, 0, errEncrypted
	}
	return footer, g.held(), nil
}

// decodeThrift decodes the structure at the start of data, and returns its length.
func decodeThrift(data []byte, structure any) (length int, err error) {
	return (&guard{size: len(data)}).decode(data, structure)
}

func (g *guard) decode(data []byte, structure any) (length int, err error) {
	defer func() {
		if failure := recover(); failure != nil {
			err = fmt.Errorf("%v", failure)
		}
	}()
	var protocol thrift.CompactProtocol
	source := protocol.NewReaderFromBytes(data)
	g.thriftReader = source
	err = thrift.NewDecoder(g).Decode(structure)
	return source.BytesRead(), err
}

type thriftReader = thrift.Reader

// A guard stands between Thrift's decoder and its bytes. The decoder allocates a list by the count
// that the list states, and recurses without a bound to skip what it does not know.
type guard struct {
	thriftReader
	size    int   // of the input
	decoded int64 // about the bytes that lists take so far
	steps   int
	memory  report.Memory
	refusal error // for lack of that
}

// held counts the text several times: names and metadata are copied and parsed.
func (g *guard) held() int64 { return g.decoded + 4*int64(g.size) }

func (g *guard) checkMemory() error {
	need := heldShare * g.held()
	if g.memory.Fits(need) {
		return nil
	}
	const mostPerByte = 32 // of a real footer, once it is decoded
	need = max(need, heldShare*min(maxDecoded, mostPerByte*int64(g.size)))
	g.refusal = g.memory.Require("the footer of the Parquet file", need, "export it with fewer columns or row groups")
	return g.refusal
}

func (g *guard) ReadField() (thrift.Field, error) {
	if err := g.checkDepth(); err != nil {
		return thrift.Field{}, err
	}
	return g.thriftReader.ReadField()
}

func (g *guard) ReadList() (thrift.List, error) {
	list, err := g.thriftReader.ReadList()
	if err != nil {
		return list, err
	}
	if list.Size < 0 || int(list.Size) > g.size-g.BytesRead() {
		return list, io.ErrUnexpectedEOF
	}
	elementBytes := int64(24)
	if list.Type == thrift.STRUCT {
		elementBytes = 600
	}
	g.decoded += int64(list.Size) * elementBytes
	if g.decoded > maxDecoded {
		return list, errFooterSize
	}
	if err := g.checkMemory(); err != nil {
		return list, err
	}
	return list, g.checkDepth()
}

var errNotParquet = errors.New("no structure of Parquet holds a set or a map")

func (*guard) ReadSet() (thrift.Set, error) { return thrift.Set{}, errNotParquet }
func (*guard) ReadMap() (thrift.Map, error) { return thrift.Map{}, errNotParquet }

// checkDepth looks at the stack now and then, since the decoder does not tell when it leaves a list.
func (g *guard) checkDepth() error {
	const interval, maxFrames = 256, 2000
	g.steps++
	var frame [1]uintptr
	if g.steps%interval == 0 && runtime.Callers(maxFrames, frame[:]) > 0 {
		return errors.New("structures are nested too deep")
	}
	return nil
}
