package nearestbuild

import (
	"math/bits"

	"github.com/geoauth/gisd/geoauth/internal/common/exact"
	"github.com/geoauth/gisd/geoauth/internal/geometric/nearest"
	"github.com/geoauth/gisd/pathacc"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Divide is [Build] with the points in the order of a k-d tree. Its boxes do not
// overlap, so a search opens about half as many. Its label, and the order of
// points that tie, depend on the order of the items.
func Divide(w *hashdag.Writer, items []Item) hashdag.Link {
	points := make([]placed, len(items))
	for i := range items {
		points[i] = placed{exact.Unit(items[i].Point), i}
	}
	var leaves []pathacc.Leaf[nearest.Box]
	var b bucket
	var divide func(part []placed, levels int)
	divide = func(part []placed, levels int) {
		if levels > 0 {
			halve(part)
			divide(part[:len(part)/2], levels-1)
			divide(part[len(part)/2:], levels-1)
			return
		}
		b.items = b.items[:0]
		for _, p := range part {
			b.items = append(b.items, items[p.item])
		}
		leaves = append(leaves, pathacc.Leaf[nearest.Box]{Link: b.Save(nil, w), Property: boxOf(part)})
	}
	// A power of two buckets makes the accumulator's tree the same as this one.
	if len(items) > 0 {
		divide(points, bits.Len(uint(len(items)-1)/bucketSize))
	}
	return nearest.Boxes.Build(w, leaves)
}

type placed struct {
	at   [3]float64
	item int
}

func boxOf(points []placed) nearest.Box {
	b := nearest.Box{Lo: points[0].at, Hi: points[0].at}
	for i := range points {
		for axis, v := range points[i].at {
			if v < b.Lo[axis] {
				b.Lo[axis] = v
			} else if v > b.Hi[axis] {
				b.Hi[axis] = v
			}
		}
	}
	return b
}

// halve moves to the front the half of the points that is lower on their widest axis.
func halve(points []placed) {
	b := boxOf(points)
	axis := 0
	for i := range 3 {
		if b.Hi[i]-b.Lo[i] > b.Hi[axis]-b.Lo[axis] {
			axis = i
		}
	}
	// Quickselect, with pivots that no regular order of the points defeats.
	scramble := uint64(len(points))
	middle := len(points) / 2
	for lo, hi := 0, len(points)-1; lo < hi; {
		scramble = scramble*6364136223846793005 + 1
		pivot := points[lo+int(scramble>>33)%(hi-lo+1)].at[axis]
		i, j := lo, hi
		for i <= j {
			for points[i].at[axis] < pivot {
				i++
			}
			for points[j].at[axis] > pivot {
				j--
			}
			if i <= j {
				points[i], points[j] = points[j], points[i]
				i++
				j--
			}
		}
		if j < middle {
			lo = i
		}
		if middle < i {
			hi = j
		}
	}
}
