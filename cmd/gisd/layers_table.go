package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
)

// unknown stands for what only metadata tells, in a layer that has none.
const unknown = "?"

// A fact is one cell about a layer, and its heading.
type fact struct{ name, value string }

func (c catalogue) facts(l listedLayer) []fact {
	geometry := unknown
	var profiles []string // no layer without metadata has any
	if l.metadata != nil {
		for _, p := range l.metadata.Profiles {
			profiles = append(profiles, p.Name)
		}
		geometry = cmp.Or(strings.Join(slices.Sorted(maps.Keys(l.metadata.GeometryTypes)), ","), "none")
	}
	extent := "none"
	if l.Extent != nil {
		box := l.Extent.Spatial.BBox[0]
		extent = fmt.Sprintf("%.4f,%.4f,%.4f,%.4f", box[0], box[1], box[2], box[3])
	}
	topZoom := "none"
	if l.tiles != nil {
		topZoom = strconv.Itoa(l.tiles.MaxZoom)
	}
	network := "no"
	if l.Network {
		network = "yes"
	}
	facts := []fact{
		{"layer", l.ID}, {"features", strconv.Itoa(l.ItemCount)}, {"geometry", geometry}, {"extent", extent}, {"history", l.history},
		{"top zoom", topZoom}, {"network", network}, {"profiles", cmp.Or(strings.Join(profiles, ","), "none")},
	}
	if c.size != nil {
		facts = append(facts, fact{"size", formatBytes(c.size(l.ID))})
	}
	return facts
}

func (c catalogue) printList(layers []listedLayer) error {
	if len(layers) == 0 {
		notef("there are no layers")
		return nil
	}
	rows := make([][]string, 1+len(layers))
	for i, l := range layers {
		for _, f := range c.facts(l) {
			if i == 0 {
				rows[0] = append(rows[0], strings.ToUpper(f.name))
			}
			rows[1+i] = append(rows[1+i], f.value)
		}
	}
	return printTable(rows)
}

// printLayer shows every signed member of the metadata, whether or not this release knows it.
func (c catalogue) printLayer(l listedLayer) error {
	var rows [][]string
	for _, f := range c.facts(l) {
		rows = append(rows, []string{f.name, f.value})
	}
	for _, name := range slices.Sorted(maps.Keys(l.signed)) {
		if !slices.Contains([]string{"fields", "fieldCount", "maxzoom"}, name) {
			rows = appendMembers(rows, name, l.signed[name])
		}
	}
	rows = append(rows, nil)
	switch {
	case l.metadata != nil:
		rows = append(rows, []string{"FIELD", "TYPE", "VALUES"})
		for _, f := range l.metadata.Fields {
			rows = append(rows, []string{f.Name, string(f.Type), strconv.Itoa(f.Count)})
		}
		if more := l.metadata.FieldCount - len(l.metadata.Fields); more > 0 {
			notef("notice: the layer has %s beyond those listed", plural(more, "field"))
		}
	case l.tiles != nil:
		l.noteNoMetadata("these are the fields of its tiles")
		rows = append(rows, []string{"FIELD", "TYPE"})
		fields := l.tiles.VectorLayers[0].Fields
		for _, name := range slices.Sorted(maps.Keys(fields)) {
			rows = append(rows, []string{name, strings.ToLower(fields[name])})
		}
	default:
		l.noteNoMetadata("its fields are not known")
	}
	return printTable(rows)
}

// noteNoMetadata says that the layer has none only if that is proved.
func (l listedLayer) noteNoMetadata(consequence string) {
	if l.withheld {
		notef("notice: the server gave no metadata, so %s", consequence)
		return
	}
	notef("notice: the layer has no metadata, so %s; publish it again to give it some", consequence)
}

// appendMembers adds a row for each string, number and boolean in a JSON value, but for empty strings.
func appendMembers(rows [][]string, name string, value json.RawMessage) [][]string {
	var object map[string]json.RawMessage
	var array []json.RawMessage
	text := string(value)
	switch {
	case json.Unmarshal(value, &object) == nil:
		for _, member := range slices.Sorted(maps.Keys(object)) {
			rows = appendMembers(rows, name+"."+member, object[member])
		}
	case json.Unmarshal(value, &array) == nil:
		for _, element := range array {
			rows = appendMembers(rows, name, element)
		}
	case json.Unmarshal(value, &text) != nil || text != "":
		rows = append(rows, []string{name, text})
	}
	return rows
}

func printTable(rows [][]string) error {
	var table bytes.Buffer
	w := tabwriter.NewWriter(&table, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = oneLine(cell)
		}
		fmt.Fprintln(w, strings.Join(cells, "\t"))
	}
	if err := w.Flush(); err != nil {
		return err
	}
	_, err := table.WriteTo(os.Stdout)
	return err
}

func formatBytes(n int64) string {
	size := float64(n) / 1000
	for _, unit := range []string{"kB", "MB"} {
		if size < 999.95 {
			return fmt.Sprintf("%.1f %s", size, unit)
		}
		size /= 1000
	}
	return fmt.Sprintf("%.1f GB", size)
}
