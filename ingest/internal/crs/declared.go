package crs

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Declared returns the system that a file states by a code such as "EPSG:27700", by a definition in
// well-known text or PROJJSON, or by both. Either may be "". A known code goes before the definition's
// details, even if it stands only inside the definition.
func Declared(code, definition string) (*System, error) {
	definition = strings.TrimSpace(definition)
	system, err := Parse(code)
	if err == nil || definition == "" {
		return system, err
	}
	if !strings.ContainsAny(definition, "[({") {
		return Parse(definition)
	}
	parse := parseTree
	if definition[0] == '{' {
		parse = parsePROJJSON
	}
	root, err := parse(definition)
	if err == nil {
		root, err = horizontal(root)
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %s", err, wayOut)
	}
	// A few writers give a projected system the code of the geographic one beneath it.
	if system, err := Parse(root.code()); err == nil && system.IsProjected() == slices.Contains(projectedKeywords, root.keyword) {
		return system, nil
	}
	return ParseWKT(root.text())
}

// horizontal strips a definition of its vertical system, and of the BOUNDCRS that ties it to WGS 84.
func horizontal(root *node) (*node, error) {
	switch {
	case strings.HasPrefix(root.keyword, "COMP") && len(root.children) > 0:
		return horizontal(root.children[0])
	case root.keyword == "BOUNDCRS":
		return unbind(root)
	}
	return root, nil
}

// unbind returns the source system of a BOUNDCRS, with the transformation as its datum's TOWGS84.
func unbind(bound *node) (*node, error) {
	source, target := bound.child("SOURCECRS"), bound.child("TARGETCRS")
	if source == nil || target == nil || len(source.children) == 0 || len(target.children) == 0 {
		return nil, errors.New("the bound system lacks its source or its target")
	}
	root, err := horizontal(source.children[0])
	if err != nil {
		return nil, err
	}
	base := root
	if slices.Contains(projectedKeywords, root.keyword) {
		base = root.child(geographicKeywords...)
	}
	datum := base.child("DATUM", "GEODETICDATUM", "TRF", "ENSEMBLE")
	shift, ok := helmertOf(bound.child("ABRIDGEDTRANSFORMATION"))
	// Any other transformation, such as one by a grid, leaves the datum to be known by its name.
	if ok && datum != nil && fold(target.children[0].name()) == "wgs84" {
		datum.children = append(datum.children, &node{keyword: "TOWGS84", numbers: shift[:]})
	}
	return root, nil
}

// helmertParameters are the folded names of a transformation's parameters, in the order of TOWGS84.
var helmertParameters = []string{
	"xaxistranslation", "yaxistranslation", "zaxistranslation", "xaxisrotation", "yaxisrotation", "zaxisrotation", "scaledifference",
}

// helmertOf reads an abridged transformation. Without units, it has metres, arc-seconds and a scale factor near 1.
func helmertOf(transformation *node) (shift [7]float64, ok bool) {
	method := fold(transformation.child("METHOD").name())
	rotation := 3600 / degree // arc-seconds in a radian, signed as for a position vector
	switch {
	case strings.HasPrefix(method, "coordinateframerotation"):
		rotation = -rotation
	case !strings.HasPrefix(method, "positionvectortransformation") && !strings.HasPrefix(method, "geocentrictranslations"):
		return shift, false
	}
	for _, parameter := range transformation.children {
		if parameter.keyword != "PARAMETER" {
			continue
		}
		i := slices.Index(helmertParameters, fold(parameter.name()))
		if i < 0 || len(parameter.numbers) != 1 {
			return shift, false
		}
		value := parameter.numbers[0]
		unit, err := unitOf(parameter, 0)
		hasUnit := err == nil
		switch {
		case i < 3 && hasUnit:
			shift[i] = value * unit
		case i < 3:
			shift[i] = value
		case i < 6 && hasUnit:
			shift[i] = value * unit * rotation
		case i < 6:
			shift[i] = value * degree / 3600 * rotation
		case hasUnit:
			shift[i] = value * unit * 1e6
		default:
			shift[i] = (value - 1) * 1e6
		}
		shift[i] = round(shift[i]) // so that the notice shows the digits that were given
	}
	return shift, true
}

// code returns a system's own identifier, such as "EPSG:27700", or "".
func (n *node) code() string {
	id := n.child("ID", "AUTHORITY")
	switch {
	case id == nil:
		return ""
	case len(id.numbers) > 0:
		return id.name() + ":" + strconv.FormatFloat(id.numbers[0], 'f', -1, 64)
	case len(id.words) > 1:
		return id.name() + ":" + id.words[1]
	}
	return ""
}

// text returns well-known text that [parseTree] reads as n.
func (n *node) text() string {
	var arguments []string
	for _, word := range n.words {
		arguments = append(arguments, `"`+strings.ReplaceAll(word, `"`, `""`)+`"`)
	}
	for _, v := range n.numbers {
		arguments = append(arguments, strconv.FormatFloat(v, 'g', -1, 64))
	}
	for _, c := range n.children {
		arguments = append(arguments, c.text())
	}
	return n.keyword + "[" + strings.Join(arguments, ",") + "]"
}
