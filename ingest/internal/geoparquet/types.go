package geoparquet

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	parquet "github.com/parquet-go/parquet-go/format"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/cell"
)

// A valueType writes the values of a column, which it is given in Parquet's plain encoding.
type valueType struct {
	declared feature.Type
	append   appendFunc
}

type appendFunc func(w *cell.Writer, dst, value []byte) ([]byte, error)

// valueSize returns the bytes of each value of a column, or 0 if they vary. A boolean is one byte.
func valueSize(element *parquet.SchemaElement) (size int, known bool) {
	switch element.Type.V {
	case parquet.Boolean:
		return 1, element.Type.Valid
	case parquet.Int32, parquet.Float:
		return 4, true
	case parquet.Int64, parquet.Double:
		return 8, true
	case parquet.Int96:
		return 12, true
	case parquet.FixedLenByteArray:
		return int(element.TypeLength.V), element.TypeLength.V > 0
	}
	return 0, element.Type.V == parquet.ByteArray
}

var physicalTypes = map[parquet.Type]valueType{
	parquet.Boolean:           {feature.TypeBoolean, appendBool},
	parquet.Int32:             {feature.TypeInteger, appendSigned},
	parquet.Int64:             {feature.TypeInteger, appendSigned},
	parquet.Int96:             {feature.TypeDateTime, appendInt96},
	parquet.Float:             {feature.TypeNumber, appendFloat},
	parquet.Double:            {feature.TypeNumber, appendFloat},
	parquet.ByteArray:         {feature.TypeText, appendBlob},
	parquet.FixedLenByteArray: {feature.TypeText, appendBlob},
}

// valueTypeOf chooses by a column's logical type, which must suit the way in which it is stored.
func valueTypeOf(c *column, logical parquet.LogicalTypeValue) (valueType, error) {
	isInteger := c.physical == parquet.Int32 || c.physical == parquet.Int64
	isBinary := c.physical == parquet.ByteArray || c.physical == parquet.FixedLenByteArray
	chosen := physicalTypes[c.physical]
	suits := true
	switch t := logical.(type) {
	case *parquet.NullType:
		chosen.declared = cell.Undeclared
	case *parquet.StringType, *parquet.EnumType:
		chosen, suits = valueType{feature.TypeText, appendText}, isBinary
	case *parquet.JsonType:
		chosen, suits = valueType{cell.Undeclared, appendJSON}, isBinary
	case *parquet.UUIDType:
		chosen, suits = valueType{feature.TypeText, appendUUID}, c.size == 16
	case *parquet.Float16Type:
		chosen, suits = valueType{feature.TypeNumber, appendFloat16}, c.size == 2
	case *parquet.IntType:
		if !t.IsSigned {
			chosen.append = appendUnsigned
		}
		suits = isInteger
	case *parquet.DecimalType:
		chosen = valueType{feature.TypeNumber, decimals(int(t.Scale), isBinary)}
		suits = (isInteger || isBinary) && 0 <= t.Scale && t.Scale <= maxScale
	case *parquet.DateType:
		chosen, suits = valueType{feature.TypeDate, appendDate}, c.physical == parquet.Int32
	case *parquet.TimeType:
		chosen, suits = valueType{feature.TypeText, timesOfDay(t.Unit)}, isInteger && t.Unit.Value != nil
	case *parquet.TimestampType:
		chosen, suits = valueType{feature.TypeDateTime, timestamps(t)}, isInteger && t.Unit.Value != nil
	}
	if !suits {
		return chosen, fmt.Errorf("the Parquet type %.60s cannot be stored as %s; export the file again", logical, c.physical)
	}
	return chosen, nil
}

func unsigned(value []byte) uint64 {
	if len(value) == 4 {
		return uint64(binary.LittleEndian.Uint32(value))
	}
	return binary.LittleEndian.Uint64(value)
}

func signed(value []byte) int64 {
	if len(value) == 4 {
		return int64(int32(unsigned(value)))
	}
	return int64(unsigned(value))
}

func appendBool(_ *cell.Writer, dst, value []byte) ([]byte, error) {
	return strconv.AppendBool(dst, value[0] != 0), nil
}

func appendSigned(w *cell.Writer, dst, value []byte) ([]byte, error) {
	return w.Int(dst, signed(value)), nil
}

func appendUnsigned(w *cell.Writer, dst, value []byte) ([]byte, error) {
	return w.Uint(dst, unsigned(value)), nil
}

func appendFloat(w *cell.Writer, dst, value []byte) ([]byte, error) {
	if len(value) == 4 {
		return w.Float32(dst, math.Float32frombits(uint32(unsigned(value)))), nil
	}
	return w.Float(dst, math.Float64frombits(unsigned(value))), nil
}

// appendFloat16 reads a sign, 5 bits of exponent and 10 of fraction.
func appendFloat16(w *cell.Writer, dst, value []byte) ([]byte, error) {
	bits := binary.LittleEndian.Uint16(value)
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	var v float64
	switch exponent {
	case 0:
		v = math.Ldexp(fraction, -24)
	case 31:
		v = math.NaN()
	default:
		v = math.Ldexp(1024+fraction, exponent-25)
	}
	if bits>>15 != 0 {
		v = -v
	}
	return w.Float(dst, v), nil
}

func appendText(w *cell.Writer, dst, value []byte) ([]byte, error) { return w.Text(dst, string(value)) }
func appendJSON(w *cell.Writer, dst, value []byte) ([]byte, error) { return w.JSON(dst, string(value)) }
func appendBlob(w *cell.Writer, dst, value []byte) ([]byte, error) { return w.Blob(dst, value), nil }

func appendUUID(_ *cell.Writer, dst, v []byte) ([]byte, error) {
	return fmt.Appendf(dst, `"%x-%x-%x-%x-%x"`, v[:4], v[4:6], v[6:8], v[8:10], v[10:]), nil
}

// The widest decimals that writers know have 76 digits, in 32 bytes.
const maxScale, maxDecimalBytes = 100, 64

// decimals writes integers that count units of 10^-scale. Binary ones are big-endian, in two's complement.
func decimals(scale int, isBinary bool) appendFunc {
	return func(w *cell.Writer, dst, value []byte) ([]byte, error) {
		units := new(big.Int)
		switch {
		case !isBinary:
			units.SetInt64(signed(value))
		case len(value) == 0 || len(value) > maxDecimalBytes:
			return nil, damaged("a decimal has no digits, or far too many")
		default:
			units.SetBytes(value)
			if value[0] >= 0x80 {
				units.Sub(units, new(big.Int).Lsh(big.NewInt(1), uint(8*len(value))))
			}
		}
		digits, negative := strings.CutPrefix(units.String(), "-")
		digits = strings.Repeat("0", max(0, scale+1-len(digits))) + digits
		point := len(digits) - scale
		text := digits[:point]
		if fraction := strings.TrimRight(digits[point:], "0"); fraction != "" {
			text += "." + fraction
		}
		if negative {
			text = "-" + text
		}
		return w.Decimal(dst, text), nil
	}
}

const (
	secondsPerDay = 24 * 60 * 60
	localLayout   = `"2006-01-02T15:04:05.999999999"`
	utcLayout     = `"2006-01-02T15:04:05.999999999Z"`
)

// appendInstant takes seconds and nanoseconds since 1970.
func appendInstant(w *cell.Writer, dst []byte, seconds, nanoseconds int64, layout string) []byte {
	at := time.Unix(seconds, nanoseconds).UTC()
	if year := at.Year(); year < 0 || year > 9999 {
		w.Tally("dates and times outside the years 0 to 9999 became null")
		return cell.Null(dst)
	}
	return at.AppendFormat(dst, layout)
}

func appendDate(w *cell.Writer, dst, value []byte) ([]byte, error) {
	return appendInstant(w, dst, signed(value)*secondsPerDay, 0, `"2006-01-02"`), nil
}

// appendInt96 reads the time stamp of early writers: nanoseconds since midnight, and a Julian day. It states no zone.
func appendInt96(w *cell.Writer, dst, value []byte) ([]byte, error) {
	const unixEpoch = 2440588
	return appendInstant(w, dst, (signed(value[8:])-unixEpoch)*secondsPerDay, signed(value[:8]), localLayout), nil
}

func timestamps(t *parquet.TimestampType) appendFunc {
	layout := localLayout
	if t.IsAdjustedToUTC {
		layout = utcLayout
	}
	return func(w *cell.Writer, dst, value []byte) ([]byte, error) {
		tick := t.Unit.Value.Duration()
		ticks, perSecond := signed(value), int64(time.Second/tick)
		return appendInstant(w, dst, ticks/perSecond, ticks%perSecond*int64(tick), layout), nil
	}
}

func timesOfDay(unit parquet.TimeUnit) appendFunc {
	return func(w *cell.Writer, dst, value []byte) ([]byte, error) {
		tick := unit.Value.Duration()
		ticks, perDay := signed(value), int64(24*time.Hour/tick)
		if ticks < 0 || ticks >= perDay {
			w.Tally("times of day outside the day became null")
			return cell.Null(dst), nil
		}
		return appendInstant(w, dst, 0, ticks*int64(tick), `"15:04:05.999999999"`), nil
	}
}
