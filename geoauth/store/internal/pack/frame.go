package pack

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"runtime"
	"runtime/debug"
	"sync"

	"github.com/klauspost/compress/zstd"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

const (
	// PartSize is how many bytes of a segment one pack stands for. The last part has the rest.
	PartSize = 4 << 20

	magic = "gisdpack\x01"
	// slack is what a pack or its body may take beyond its share of the part, which matters for a tiny one.
	slack = 4 << 10
	// A stream of this size gets blocks, and so entropy tables, of its own.
	ownBlocksFrom = 1 << 10
)

// ErrMalformed means that a pack does not give the bytes that it was made from.
var ErrMalformed = errors.New("the pack is malformed, or was made from other files")

// ErrNoGain means that a pack would be larger than what it stands for.
var ErrNoGain = errors.New("the file does not pack")

// MaxSize returns the most bytes that a pack of size bytes may have.
func MaxSize(size int) int { return size + slack }

func maxBody(size int) int { return 3*size + slack }

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

var compressors = sync.Pool{New: func() any {
	// The options are valid, so there is no error.
	z, _ := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(PartSize), zstd.WithEncoderCRC(false),
		zstd.WithEncoderLevel(zstd.SpeedBetterCompression))
	return z
}}

var decompressor = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecoderMaxWindow(PartSize), zstd.WithDecodeAllCapLimit(true))
})

// seal returns the pack with this body, which stands for content.
func (b *body) seal(content []byte) ([]byte, error) {
	var size int
	var length []byte
	for s := range b.streams {
		length = hashdag.AppendInt(length[:0], len(s.data))
		size += len(length) + len(s.data)
	}
	header := binary.LittleEndian.AppendUint32([]byte(magic), crc32.Checksum(content, castagnoli))
	out := bytes.NewBuffer(hashdag.AppendInt(header, size))
	z := compressors.Get().(*zstd.Encoder)
	defer compressors.Put(z)
	defer z.Reset(nil)
	z.Reset(out)
	// A bytes.Buffer does not fail, and Close reports any other error.
	for s := range b.streams {
		_, _ = z.Write(hashdag.AppendInt(length[:0], len(s.data)))
		_, _ = z.Write(s.data)
		if len(s.data) >= ownBlocksFrom {
			_ = z.Flush()
		}
	}
	if err := z.Close(); err != nil {
		return nil, err
	}
	if size > maxBody(len(content)) || out.Len() > MaxSize(len(content)) {
		return nil, ErrNoGain
	}
	return out.Bytes(), nil
}

// unseal returns the body of a pack that stands for at most size bytes, and the checksum of those.
func unseal(packed []byte, size int) (b *body, checksum uint32, err error) {
	rest, ok := bytes.CutPrefix(packed, []byte(magic))
	in := stream{data: rest}
	sum := in.take(crc32.Size)
	bodySize := in.uvarint()
	if !ok || in.failed || len(packed) > MaxSize(size) || bodySize > uint64(maxBody(size)) {
		return nil, 0, ErrMalformed
	}
	z, err := decompressor()
	if err != nil {
		return nil, 0, err
	}
	// The capacity is the limit: no frame can make the decoder write or allocate more.
	in.data, err = z.DecodeAll(in.data, make([]byte, 0, bodySize))
	if err != nil {
		return nil, 0, fmt.Errorf("%w: %w", ErrMalformed, err)
	}
	b = new(body)
	for s := range b.streams {
		s.data = in.take(in.uvarint())
	}
	if in.failed || len(in.data) > 0 {
		return nil, 0, ErrMalformed
	}
	return b, binary.LittleEndian.Uint32(sum), nil
}

// guard runs f, which reads mapped files. That faults if one has been cut short or its disk fails.
func guard(f func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case interface {
			runtime.Error
			Addr() uintptr
		}:
			err = fmt.Errorf("%w: a file cannot be read to its end", hashdag.ErrDamaged)
		default:
			panic(cause)
		}
	}()
	return f()
}
