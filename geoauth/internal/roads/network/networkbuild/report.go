package networkbuild

import (
	"fmt"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/roads/network/networkbuild/topology"
)

// A Report is what a publisher should know about a network.
type Report struct {
	Junctions, Segments int
	Components, Largest int // the largest, in junctions
	DeadEnds            int
	Gaps                []feature.Point // dead ends that nearly touch another road
	Ignored             int             // features without a line
	Doubled             []feature.Point // one end of each stretch that several segments cover
	Steps               []feature.Point // junctions whose coordinates differ in height
	Crossings           []feature.Point // other junctions that roads pass through on different levels
	KindProperty        string          // the one named, or else the one that gave most roads their kind
	Spellings           []string        // notices of how the roads' properties were read
}

// Notices puts the report in words.
func (r Report) Notices() []string {
	size := fmt.Sprintf("%s and %s", count(r.Junctions, "junction"), count(r.Segments, "segment"))
	components := fmt.Sprintf("%s, the largest of %s", count(r.Components, "component"), count(r.Largest, "junction"))
	notices := []string{fmt.Sprintf("network: %s; %s; %s", size, components, count(r.DeadEnds, "dead end"))}
	notices = append(notices, r.Spellings...)
	for _, fault := range []struct {
		places     []feature.Point
		noun, text string
	}{
		{r.Gaps, "dead end", fmt.Sprintf("within %d m of another road, and not joined to it; roads that meet must share a coordinate", topology.GapMeters)},
		{r.Doubled, "segment", "drawn twice, which biconnected and triconnected count as two routes; keep one line for each street"},
		{r.Steps, "junction", fmt.Sprintf("where roads meet at heights %d m or more apart, and routes turn all the same; a bridge must share no coordinate with the road below", stepMeters)},
		{r.Crossings, "junction", "where roads cross at different heights, going by layer, bridge and tunnel, and routes turn all the same; a bridge must share no coordinate with the road below"},
	} {
		if len(fault.places) > 0 {
			notices = append(notices, fmt.Sprintf("network: %s %s: %s", count(len(fault.places), fault.noun), fault.text, listPlaces(fault.places)))
		}
	}
	if r.Ignored > 0 {
		notices = append(notices, fmt.Sprintf("network: %s without a line, kept in the layer and left out of the network", count(r.Ignored, "feature")))
	}
	return notices
}

func listPlaces(points []feature.Point) string {
	const shown = 10
	var places []string
	for _, p := range points[:min(len(points), shown)] {
		places = append(places, fmt.Sprintf("%s,%s", feature.AppendNumber(nil, p.X), feature.AppendNumber(nil, p.Y)))
	}
	if len(points) > shown {
		places = append(places, fmt.Sprintf("and %d more", len(points)-shown))
	}
	return strings.Join(places, " ")
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
