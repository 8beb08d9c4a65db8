package ingest

import (
	"errors"
	"fmt"
	"strings"

	"github.com/geoauth/gisd/ingest/internal/format"
)

// tableOptions checks the options for tables of text.
func tableOptions(o Options) (format.Table, error) {
	t := format.Table{X: o.XProperty, Y: o.YProperty, Geometry: o.GeometryProperty, Separator: o.Separator}
	switch {
	case (t.X == "") != (t.Y == ""):
		return t, errors.New("give --x-property and --y-property together")
	case t.X != "" && t.X == t.Y:
		return t, errors.New("--x-property and --y-property name the same column")
	case t.X != "" && t.Geometry != "":
		return t, errors.New("give either --geometry-property, or --x-property and --y-property")
	}
	named := map[string]string{"comma": ",", "semicolon": ";", "space": " ", "tab": "\t", `\t`: "\t"}
	if separator, ok := named[strings.ToLower(t.Separator)]; ok {
		t.Separator = separator
	}
	if len(t.Separator) > 1 || strings.ContainsAny(t.Separator, "\"\r\n") || t.Separator > "~" {
		return t, fmt.Errorf("--separator: %.20q is not comma, semicolon, tab, space or one ASCII character", t.Separator)
	}
	switch strings.ToLower(o.Decimal) {
	case "":
	case "point", ".":
		t.Decimal = '.'
	case "comma", ",":
		t.Decimal = ','
	default:
		return t, fmt.Errorf("--decimal: %.20q is neither point nor comma", o.Decimal)
	}
	return t, nil
}
