package ingest

import (
	"bytes"
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/geoauth/gisd/ingest/internal/input"
)

// A rank is how likely a file in a zip is the layer, and not a note or a table that comes with it. Lower is likelier.
type rank int

const (
	rankGeoJSON rank = iota
	rankOther
	rankTable
	rankNote
)

func isNote(name string) bool { return hasExtension(name, []string{".txt"}) }

// likeliest splits the single files of a zip into those of the best rank, and the others that could be layers.
func likeliest(z *input.Zip, singles []string) (best, passed []string) {
	const mostOpened = 20
	var byRank [rankNote + 1][]string
	for _, name := range singles {
		info := formatNamed(name).Info()
		r := rankOther
		switch {
		case isNote(name), len(singles) <= mostOpened && isPlainJSON(z, name):
			r = rankNote
		case info.Table:
			r = rankTable
		case info.Name == "GeoJSON":
			r = rankGeoJSON
		}
		byRank[r] = append(byRank[r], name)
	}
	for r, names := range byRank {
		if best == nil {
			best = names
		} else if rank(r) != rankNote {
			passed = append(passed, names...)
		}
	}
	return best, passed
}

// isPlainJSON reports whether a .json file starts without any sign of GeoJSON, as metadata does.
func isPlainJSON(z *input.Zip, name string) bool {
	if !hasExtension(name, []string{".json"}) {
		return false
	}
	entry, err := z.Open(name)
	if err != nil {
		return false
	}
	head, err := entry.Head()
	head = bytes.ToLower(input.HeadText(head))
	return err == nil && !bytes.Contains(head, []byte(`"feature`)) && !bytes.Contains(head, []byte(`"coordinates"`))
}

const saveAsCSV = "save it as CSV, and publish that"

// refuseWorkbook knows Excel's and OpenDocument's workbooks, which are zips, by the names in them.
func refuseWorkbook(names []string) error {
	isExcel := slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, "xl/workbook.") })
	if isExcel || slices.Contains(names, "mimetype") && slices.Contains(names, "content.xml") {
		return errors.New("the file is a spreadsheet workbook; " + saveAsCSV)
	}
	isWorkbook := func(name string) bool {
		return slices.Contains([]string{".xlsx", ".xls", ".ods"}, strings.ToLower(path.Ext(name)))
	}
	if len(names) == 1 && isWorkbook(names[0]) {
		return errors.New("the zip holds a spreadsheet workbook; " + saveAsCSV)
	}
	return nil
}
