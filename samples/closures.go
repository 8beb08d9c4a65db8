package samples

import (
	"fmt"

	"github.com/geoauth/gisd/geoauth/feature"
)

// Closures is an invented layer with a past: a few roads, one of which is closed and opened again.
var Closures = Sample{
	Name: "closures", Network: true,
	Title:       "A bridge that was closed (invented)",
	Description: "Invented roads, with a history. The Old Bridge is closed in the second version, and open again in the third.",
	License:     "Public domain",
}

// ClosedRoad is the id of the road of [Closures] that is closed for one version.
const ClosedRoad = "old-bridge"

// ClosureRoads returns the roads of [Closures] while all are open. The first is [ClosedRoad].
func ClosureRoads() []feature.Feature {
	road := func(id, name, line string) feature.Feature {
		return feature.Feature{
			ID:         feature.AppendString(nil, id),
			Properties: fmt.Appendf(nil, `{"highway":"secondary","name":%q}`, name),
			Geometry:   fmt.Appendf(nil, `{"coordinates":[%s],"type":"LineString"}`, line),
		}
	}
	return []feature.Feature{
		road(ClosedRoad, "Old Bridge", "[11.8,57.68],[11.8,57.69]"),
		road("new-bridge", "New Bridge", "[11.83,57.682],[11.83,57.692]"),
		road("south-quay", "South Quay", "[11.8,57.68],[11.815,57.679],[11.83,57.682]"),
		road("north-quay", "North Quay", "[11.8,57.69],[11.815,57.693],[11.83,57.692]"),
		road("south-road", "South Road", "[11.795,57.674],[11.8,57.68]"),
		road("north-road", "North Road", "[11.8,57.69],[11.796,57.697]"),
	}
}
