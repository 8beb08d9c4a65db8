package crs

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// unknownAccuracy is what EPSG states for a transformation whose accuracy nobody knows.
const unknownAccuracy = 999

// A Converter converts the positions of one layer. It remembers which datum shifts they took, so that
// its notices claim no accuracy but theirs.
type Converter struct {
	*System

	used      []*shift // each for a position in its region
	positions int
	outside   int        // positions in no shift's region
	first     [2]float64 // the first of those, in degrees
}

// Convert is [System.ToWGS84] for a position that the layer holds.
func (c *Converter) Convert(x, y float64) (lon, lat float64, err error) {
	lon, lat, covering, err := c.convert(x, y)
	if err != nil || c.datum == nil || len(c.shifts) == 0 {
		return lon, lat, err
	}
	c.positions++
	if covering == nil {
		if c.outside == 0 {
			c.first = [2]float64{math.Remainder(lon, 360), lat}
		}
		c.outside++
	} else if !slices.Contains(c.used, covering) {
		c.used = append(c.used, covering)
	}
	return lon, lat, nil
}

// Notices say which of EPSG's shifts the positions took so far, and how good the result is.
func (c *Converter) Notices() (notices []string) {
	if c.caveat != "" {
		notices = append(notices, c.caveat)
	}
	if len(c.used) > 0 {
		notices = append(notices, c.usedNotice())
	}
	if c.outside > 0 {
		notices = append(notices, c.outsideNotice())
	}
	return notices
}

func (c *Converter) usedNotice() string {
	var codes []string
	best, worst := math.Inf(1), 0.0
	for _, s := range c.used {
		codes = append(codes, strconv.Itoa(s.code))
		best = min(best, s.accuracy)
		worst = max(worst, s.accuracy)
	}
	by := "transformation"
	if len(codes) > 1 {
		by = "the first transformation that covers each position among"
	}
	var accuracy string
	switch {
	case worst >= unknownAccuracy:
		accuracy = "of unknown accuracy"
	case best == worst:
		accuracy = fmt.Sprintf("good to about %g m", best)
	default:
		accuracy = fmt.Sprintf("good to about %g to %g m", best, worst)
	}
	if c.outside > 0 {
		accuracy += fmt.Sprintf(" for %d of %d positions", c.positions-c.outside, c.positions)
	}
	return fmt.Sprintf("datum shift: %s to WGS 84 by %s EPSG:%s, %s", c.datum.name, by, strings.Join(codes, ", "), accuracy)
}

func (c *Converter) outsideNotice() string {
	last := &c.shifts[len(c.shifts)-1]
	lon, lat := c.first[0], c.first[1]
	movedLon, movedLat := last.apply(&c.ellipsoid, lon, lat)
	metres := wgs84.a * degree * math.Hypot((movedLon-lon)*math.Cos(lat*degree), movedLat-lat)
	return fmt.Sprintf("datum shift: the accuracy is unknown for %d of %d positions, which lie outside every region that has a "+
		"transformation from %s to WGS 84. They took EPSG:%d, which moved the first (%.4f, %.4f) by %.0f m; other tools may not "+
		"shift them at all. If you know the right shift, give --crs a .prj file with TOWGS84",
		c.outside, c.positions, c.datum.name, last.code, lon, lat, metres)
}
