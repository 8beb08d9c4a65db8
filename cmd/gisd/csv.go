package main

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/geoauth/gisd/geoauth/feature"
)

// writeCSV reads canonical features, one a line, and writes a row for each: its id, its properties, its distance if
// meters is not nil, and its geometry. properties holds the name of each as JSON.
func writeCSV(out io.Writer, lines io.Reader, properties []string, meters []json.RawMessage) error {
	header := []string{""}
	column := map[string]int{}
	for _, name := range properties {
		column[name] = len(header)
		header = append(header, cell([]byte(name)))
	}
	header[0] = unusedName("id", header)
	if meters != nil {
		header = append(header, unusedName("meters", header))
	}
	header = append(header, unusedName("WKT", header))
	w := csv.NewWriter(out)
	if err := w.Write(header); err != nil {
		return err
	}
	reader := bufio.NewReader(lines)
	row := make([]string, len(header))
	for i := 0; ; i++ {
		line, err := reader.ReadBytes('\n')
		if errors.Is(err, io.EOF) {
			w.Flush()
			return w.Error()
		} else if err != nil {
			return err
		}
		clear(row)
		row[0] = cell(feature.Member(line, "id"))
		for name, value := range feature.Members(feature.Member(line, "properties")) {
			row[column[string(name)]] = cell(value)
		}
		if meters != nil {
			row[len(row)-2] = string(meters[i])
		}
		row[len(row)-1] = wkt(feature.Member(line, "geometry"))
		if err := w.Write(row); err != nil {
			return err
		}
	}
}

// unusedName puts underscores before a name until no column has it. Many readers ignore letter case.
func unusedName(name string, header []string) string {
	for slices.ContainsFunc(header, func(other string) bool { return strings.EqualFold(other, name) }) {
		name = "_" + name
	}
	return name
}

// cell returns the text of a JSON value. A string that a spreadsheet would run as a formula gets an apostrophe in front.
func cell(value []byte) string {
	var text string
	if json.Unmarshal(value, &text) != nil { // null is read as no text
		return string(value)
	}
	const formulaStarts = "=+-@＝＋－＠"
	trimmed := strings.TrimLeftFunc(text, unicode.IsSpace)
	if strings.IndexAny(trimmed, formulaStarts) == 0 || strings.IndexAny(text, "\t\r\n") == 0 {
		return "'" + text
	}
	return text
}
