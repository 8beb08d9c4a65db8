package main

import (
	"bufio"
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
		heading := cell([]byte(name))
		for slices.Contains(header[1:], heading) { // as '=a is, once =a has its apostrophe
			heading = "_" + heading
		}
		header = append(header, heading)
	}
	header[0] = unusedName("id", header)
	if meters != nil {
		header = append(header, unusedName("meters", header))
	}
	header = append(header, unusedName("WKT", header))
	w := bufio.NewWriter(out)
	if err := writeRow(w, header); err != nil {
		return err
	}
	reader := bufio.NewReader(lines)
	row := make([]string, len(header))
	for i := 0; ; i++ {
		line, err := reader.ReadBytes('\n')
		if errors.Is(err, io.EOF) {
			return w.Flush()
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
		if err := writeRow(w, row); err != nil {
			return err
		}
	}
}

// writeRow also quotes a cell with a semicolon or a tab, which encoding/csv does not. A spreadsheet that splits at
// those too would begin a cell there, and run it.
func writeRow(w io.Writer, row []string) error {
	cells := slices.Clone(row)
	for i, text := range cells {
		if strings.ContainsAny(text, ",;\t\"\r\n") || text != strings.TrimSpace(text) {
			cells[i] = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		}
	}
	_, err := io.WriteString(w, strings.Join(cells, ",")+"\n")
	return err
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
	// Readers may drop what is not visible, such as a NUL.
	trimmed := strings.TrimLeftFunc(text, func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsGraphic(r) })
	if strings.IndexAny(trimmed, formulaStarts) == 0 || strings.IndexAny(text, "\t\r\n") == 0 {
		return "'" + text
	}
	return text
}
