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
}

const gapsShown = 10

// Notices puts the report in words.
func (r Report) Notices() []string {
	size := fmt.Sprintf("%s and %s", count(r.Junctions, "junction"), count(r.Segments, "segment"))
	components := fmt.Sprintf("%s, the largest of %s", count(r.Components, "component"), count(r.Largest, "junction"))
	notices := []string{fmt.Sprintf("network: %s; %s; %s", size, components, count(r.DeadEnds, "dead end"))}
	if len(r.Gaps) > 0 {
		var places []string
		for _, p := range r.Gaps[:min(len(r.Gaps), gapsShown)] {
			places = append(places, fmt.Sprintf("%s,%s", feature.AppendNumber(nil, p.X), feature.AppendNumber(nil, p.Y)))
		}
		if more := len(r.Gaps) - gapsShown; more > 0 {
			places = append(places, fmt.Sprintf("and %d more", more))
		}
		notices = append(notices, fmt.Sprintf("network: %s within %d m of another road, and not joined to it; roads that meet must share a coordinate: %s",
			count(len(r.Gaps), "dead end"), topology.GapMeters, strings.Join(places, " ")))
	}
	if r.Ignored > 0 {
		notices = append(notices, fmt.Sprintf("network: %s without a line, kept in the layer and left out of the network", count(r.Ignored, "feature")))
	}
	return notices
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
