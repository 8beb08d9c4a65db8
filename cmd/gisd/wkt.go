package main

import (
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
)

// wkt rewrites a canonical GeoJSON geometry as well-known text, or null as no text. Numbers keep their signed digits.
func wkt(geometry []byte) string {
	if string(geometry) == "null" {
		return ""
	}
	w := wktWriter{dimensions: dimensions(geometry)}
	w.geometry(geometry)
	return w.String()
}

// dimensions returns the length of the longest position in a geometry or its coordinates, and at least 2.
func dimensions(value []byte) int {
	if value[0] == '{' {
		return dimensions(content(value))
	}
	most, numbers := 2, 0
	for element := range feature.Elements(value) {
		if element[0] == '[' || element[0] == '{' {
			most = max(most, dimensions(element))
		} else {
			numbers++
		}
	}
	return max(most, numbers)
}

// content returns a geometry's coordinates, or a collection's geometries.
func content(geometry []byte) []byte {
	if coordinates := feature.Member(geometry, "coordinates"); coordinates != nil {
		return coordinates
	}
	return feature.Member(geometry, "geometries")
}

type wktWriter struct {
	strings.Builder
	dimensions int
}

func (w *wktWriter) geometry(geometry []byte) {
	kind := strings.ToUpper(strings.Trim(string(feature.Member(geometry, "type")), `"`))
	w.WriteString(kind)
	w.WriteString([...]string{2: " ", 3: " Z ", 4: " ZM "}[min(w.dimensions, 4)])
	w.list(content(geometry), strings.HasSuffix(kind, "POINT"))
}

// list writes an array of numbers, arrays or geometries. Only a position that is a point has brackets of its own.
func (w *wktWriter) list(array []byte, ofPoints bool) {
	if string(array) == "[]" {
		w.WriteString("EMPTY")
		return
	}
	isPosition := array[1] != '[' && array[1] != '{'
	if isPosition && !ofPoints {
		w.position(array)
		return
	}
	w.WriteByte('(')
	defer w.WriteByte(')')
	if isPosition {
		w.position(array)
		return
	}
	separator := ""
	for element := range feature.Elements(array) {
		w.WriteString(separator)
		separator = ", "
		if element[0] == '{' {
			w.geometry(element)
		} else {
			w.list(element, ofPoints)
		}
	}
}

// position writes NaN for a height that GeoJSON may leave out and WKT may not.
func (w *wktWriter) position(array []byte) {
	numbers := string(array[1 : len(array)-1])
	w.WriteString(strings.ReplaceAll(numbers, ",", " "))
	w.WriteString(strings.Repeat(" NaN", w.dimensions-strings.Count(numbers, ",")-1))
}
