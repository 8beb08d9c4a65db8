package mercator

import (
	"math"
	"testing"
)

func TestTheProjectionMatchesTheTextbook(t *testing.T) {
	for i := -8600; i <= 8600; i++ {
		latitude := float64(i) / 100
		want := 0.5 - math.Asinh(math.Tan(latitude*math.Pi/180))/(2*math.Pi)
		// A unit at zoom 22 is 6e-11 of the map.
		if got := Down(latitude); math.Abs(got-want) > 1e-13 {
			t.Fatalf("Down(%v) is %v, want %v", latitude, got, want)
		}
		if got := Latitude(want); math.Abs(got-latitude) > 1e-12 {
			t.Fatalf("Latitude(%v) is %v, want %v", want, got, latitude)
		}
	}
}
