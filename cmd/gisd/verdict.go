package main

import (
	"fmt"

	"github.com/geoauth/gisd/cmd/gisd/internal/routefile"
	"github.com/geoauth/gisd/geoauth"
)

// A verdict is the verified result of checking a line at one tolerance. It puts that in words.
type verdict struct {
	Fault          *geoauth.Fault `json:"fault"`
	Meters         float64        `json:"meters"`
	ShortestMeters *float64       `json:"shortest_meters"`
	Seconds        *float64       `json:"seconds"`
	BestSeconds    *float64       `json:"best_seconds"`

	check     *routeCheck
	tolerance float64
	answer    *geoauth.Answer
}

func (v *verdict) measures() string {
	text := fmt.Sprintf("%.0f m along the roads", v.Meters)
	if v.Seconds != nil {
		return fmt.Sprintf("%s in %.0f s; %s", text, *v.Seconds, v.quickest())
	}
	if v.ShortestMeters != nil {
		return fmt.Sprintf("%s; the shortest route between its ends has %.0f m", text, *v.ShortestMeters)
	}
	return text
}

// quickest sets a line's time beside the best. Only by turning round between junctions can it beat that.
func (v *verdict) quickest() string {
	if v.BestSeconds == nil {
		return "no route that turns round only at junctions joins its ends"
	}
	if *v.Seconds < *v.BestSeconds {
		return fmt.Sprintf("it turns round between junctions, and the quickest route that does not takes %.0f s", *v.BestSeconds)
	}
	return fmt.Sprintf("the quickest route between its ends takes %.0f s", *v.BestSeconds)
}

// missesTheRoads reports whether the fault may come of a rough line. The others break a rule of the road.
func (v *verdict) missesTheRoads() bool {
	return v.Fault.Reason == "off-network" || v.Fault.Reason == "jump"
}

func (v *verdict) fault() string {
	line, index := v.check.line, v.Fault.Index
	place := fmt.Sprintf("%s (index %d)", routefile.Text(line[index]), index)
	way := "at " + place
	if index > 0 {
		way = fmt.Sprintf("from %s to %s", routefile.Text(line[index-1]), place)
	}
	switch v.Fault.Reason {
	case "off-network":
		return fmt.Sprintf("no road is within %g m of %s", v.tolerance, place)
	case "jump":
		return fmt.Sprintf("no road keeps within %g m of the line %s", v.tolerance, way)
	case "wrong-way":
		return "the route goes against a one-way street " + way
	case "closed":
		return fmt.Sprintf("the route takes a road that is closed to %q %s", v.check.profile, way)
	case "forbidden-turn":
		return fmt.Sprintf("the route makes a turn that is forbidden to %q on its way %s", v.check.profile, way)
	}
	return v.Fault.Reason + " " + way
}
