package crs

import (
	"encoding/json"
	"fmt"
	"strings"
)

// PROJJSON is WKT 2 spelt as JSON, so it is read by turning it into the same tree.

// An object is a JSON object. Its accessors give a zero value for a member that is missing or of
// another type, which leaves a gap in the tree that the reading of the tree then refuses.
type object map[string]any

func asObject(v any) object {
	o, _ := v.(map[string]any)
	return o
}

func (o object) text(name string) string {
	s, _ := o[name].(string)
	return s
}

func (o object) list(name string) (objects []object) {
	elements, _ := o[name].([]any)
	for _, element := range elements {
		objects = append(objects, asObject(element))
	}
	return objects
}

// named returns a node with the object's name, and those of the children that are not nil.
func (o object) named(keyword string, children ...*node) *node {
	n := &node{keyword: keyword, words: []string{o.text("name")}}
	n.add(children...)
	return n
}

func (n *node) add(children ...*node) {
	for _, c := range children {
		if c != nil {
			n.children = append(n.children, c)
		}
	}
}

func parsePROJJSON(text string) (*node, error) {
	if len(text) > MaxWKT {
		return nil, fmt.Errorf("the definition is longer than %d bytes", MaxWKT)
	}
	var root object
	if err := json.Unmarshal([]byte(text), &root); err != nil {
		return nil, fmt.Errorf("the definition is not PROJJSON: %w", err)
	}
	return systemNode(root), nil
}

func systemNode(o object) *node {
	var n *node
	switch kind := o.text("type"); kind {
	case "GeographicCRS", "GeodeticCRS":
		n = geographicNode(o)
	case "ProjectedCRS":
		n = o.named("PROJCRS", geographicNode(asObject(o["base_crs"])), operationNode("CONVERSION", asObject(o["conversion"])))
		n.add(axisNodes(o)...)
	case "CompoundCRS":
		n = o.named("COMPOUNDCRS")
		for _, component := range o.list("components") {
			n.add(systemNode(component))
		}
	case "BoundCRS":
		n = o.named("BOUNDCRS",
			o.named("SOURCECRS", systemNode(asObject(o["source_crs"]))),
			o.named("TARGETCRS", systemNode(asObject(o["target_crs"]))),
			operationNode("ABRIDGEDTRANSFORMATION", asObject(o["transformation"])))
	case "":
		n = o.named("UNTYPED")
	default:
		n = o.named(strings.ToUpper(fold(kind)))
	}
	for _, id := range append(o.list("ids"), asObject(o["id"])) {
		if id != nil {
			n.add(&node{keyword: "ID", words: []string{id.text("authority"), fmt.Sprint(id["code"])}})
		}
	}
	return n
}

func geographicNode(o object) *node {
	datum := asObject(o["datum"])
	if datum == nil {
		datum = asObject(o["datum_ensemble"])
	}
	n := o.named("GEOGCRS", datum.named("DATUM", ellipsoidNode(asObject(datum["ellipsoid"]))))
	if meridian := asObject(datum["prime_meridian"]); meridian != nil {
		n.add(measureNode("PRIMEM", meridian.text("name"), meridian["longitude"], "degree"))
	}
	if o["base_crs"] != nil {
		n.add(o.named("DERIVINGCONVERSION"))
	}
	n.add(axisNodes(o)...)
	return n
}

func ellipsoidNode(o object) *node {
	metres := func(name string) float64 {
		measure := measureNode("", "", o[name], "metre")
		unit, err := unitOf(measure, 1)
		if err != nil || len(measure.numbers) == 0 {
			return 0
		}
		return measure.numbers[0] * unit
	}
	a := max(metres("semi_major_axis"), metres("radius"))
	inverseFlattening, _ := o["inverse_flattening"].(float64)
	if b := metres("semi_minor_axis"); b != 0 && b != a {
		inverseFlattening = a / (a - b)
	}
	n := o.named("ELLIPSOID")
	n.numbers = []float64{a, inverseFlattening}
	return n
}

func axisNodes(system object) []*node {
	cs := asObject(system["coordinate_system"])
	nodes := []*node{{keyword: "CS", words: []string{cs.text("subtype")}}}
	for _, axis := range cs.list("axis") {
		n := axis.named("AXIS", unitNode(axis["unit"]))
		n.words = append(n.words, axis.text("direction"))
		nodes = append(nodes, n)
	}
	return nodes
}

func operationNode(keyword string, o object) *node {
	n := o.named(keyword, asObject(o["method"]).named("METHOD"))
	for _, parameter := range o.list("parameters") {
		n.add(measureNode("PARAMETER", parameter.text("name"), parameter["value"], parameter["unit"]))
	}
	return n
}

// measureNode reads a number in the given unit, or an object with a value and a unit of its own.
func measureNode(keyword, name string, value, unit any) *node {
	if o := asObject(value); o != nil {
		value, unit = o["value"], o["unit"]
	}
	n := &node{keyword: keyword, words: []string{name}}
	if v, ok := value.(float64); ok {
		n.numbers = []float64{v}
	}
	n.add(unitNode(unit))
	return n
}

// namedUnits are those that PROJJSON gives without their size.
var namedUnits = map[string]float64{"metre": 1, "degree": degree, "unity": 1}

func unitNode(unit any) *node {
	if unit == nil {
		return nil
	}
	if name, ok := unit.(string); ok {
		return &node{keyword: "UNIT", words: []string{name}, numbers: []float64{namedUnits[name]}}
	}
	o := asObject(unit)
	size, _ := o["conversion_factor"].(float64)
	n := o.named("UNIT")
	n.numbers = []float64{size}
	return n
}
