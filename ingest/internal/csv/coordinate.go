package csv

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// angle matches degrees, perhaps with minutes and seconds, and with a hemisphere before or after: 52°31'12.5"N.
var angle = regexp.MustCompile(`^([NSEW]?)\s*(-?)(\d+(?:\.\d+)?)` +
	`(?:(?:\s*[°º:]\s*|\s+)(\d+(?:\.\d+)?)` +
	`(?:(?:\s*['′’:]\s*|\s+)(\d+(?:\.\d+)?)\s*(?:["″”]|'')?|\s*['′’])?|\s*[°º])?` +
	`\s*([NSEW]?)$`)

// coordinate reads a cell of the column of x or of y. hemispheres is "EW" or "NS".
func (c *column) coordinate(cell []byte, mark byte, hemispheres string) (float64, error) {
	if c.numeral.scan(cell, mark) {
		if v, finite := c.numeral.value(); finite {
			return v, nil
		}
	}
	v, err := parseAngle(cell, hemispheres)
	if err != nil && c.numeral.scan(cell, otherMark(mark)) {
		err = fmt.Errorf("does not have the decimal mark %q; write all coordinates alike, or name the mark with --decimal", mark)
	}
	if err != nil {
		return 0, fmt.Errorf("%.40q in the column %.100q %w", cell, c.name, err)
	}
	return v, nil
}

var errNoCoordinate = errors.New("is not a coordinate; correct it, or leave it empty")

func parseAngle(cell []byte, hemispheres string) (float64, error) {
	const longest = 64
	if len(cell) > longest {
		return 0, errNoCoordinate
	}
	parts := angle.FindStringSubmatch(string(bytes.ReplaceAll(cell, []byte(","), []byte("."))))
	if parts == nil {
		return 0, errNoCoordinate
	}
	minus := parts[2]
	hemisphere := parts[1] + parts[6]
	switch {
	case hemisphere == "" && !bytes.ContainsAny(cell, "°º:"): // "52 31" may be anything
		return 0, errNoCoordinate
	case len(minus)+len(hemisphere) > 1:
		return 0, errors.New("has two signs; keep either the minus or one letter")
	case !strings.Contains(hemispheres, hemisphere):
		return 0, errors.New("belongs to the other axis; if the columns are swapped, name them with --x-property and --y-property")
	}
	var degrees float64
	perDegree := 1.0
	whole := true
	for _, part := range parts[3:6] {
		if part == "" {
			break
		}
		v, err := strconv.ParseFloat(part, 64)
		if err != nil || !whole || v > 360 || perDegree > 1 && v >= 60 {
			return 0, errNoCoordinate
		}
		degrees += v / perDegree
		perDegree *= 60
		whole = !strings.Contains(part, ".")
	}
	if minus != "" || hemisphere == hemispheres[1:] {
		degrees = -degrees
	}
	return degrees, nil
}
