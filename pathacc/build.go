package pathacc

import "github.com/geoauth/gisd/pathacc/hashdag"

// Build writes the path of leaves, which may be empty, and returns the root for
// [Scheme.Open]. It writes one branch for each leaf but the first, in time
// O(n + Σ log weight).
func (s *Scheme[P]) Build(w *hashdag.Writer, leaves []Leaf[P]) hashdag.Link {
	if len(leaves) == 0 {
		return w.Add(KindPath, nil)
	}
	payload, top := s.BuildEmbedded(make([]byte, 0, scratchSize), w, leaves)
	return w.Add(KindPath, payload, top)
}

// BuildEmbedded is to Build as [Path.SaveEmbedded] is to Save.
func (s *Scheme[P]) BuildEmbedded(payload []byte, w *hashdag.Writer, leaves []Leaf[P]) ([]byte, hashdag.Link) {
	var few [4]built[P]
	trees := few[:0]
	if len(leaves) > len(few) {
		trees = make([]built[P], 0, len(leaves))
	}
	for i := range leaves {
		trees = append(trees, built[P]{leafHead(leaves[i].Property, leaves[i].Weight), leaves[i].Link})
	}
	b := builder[P]{s, w, payload[len(payload):]}
	for rank := uint8(1); len(trees) > 1; rank++ {
		trees = b.level(trees, rank)
	}
	return s.appendHead(payload, &trees[0].head), trees[0].link
}

type built[P any] struct {
	head[P]
	link hashdag.Link
}

type builder[P any] struct {
	scheme  *Scheme[P]
	w       *hashdag.Writer
	scratch []byte
}

// level makes the nodes of one rank, in place. Leaves of that rank or more wait
// their turn, and so does a tree alone between them: it becomes a minor child
// only when one of those leaves joins it, which is what global bias asks.
func (b *builder[P]) level(trees []built[P], rank uint8) []built[P] {
	done := trees[:0]
	for len(trees) > 0 {
		n := 0
		for n < len(trees) && trees[n].rank < rank {
			n++
		}
		if n < 2 {
			done = append(done, trees[0])
			trees = trees[1:]
			continue
		}
		triple := lightestTriple(trees[:n])
		for i := 0; i < n; i += 2 {
			if i == triple {
				// Join the middle tree to its lighter neighbour. That leaves a pair, at i+1 and i+2.
				if trees[i].weight <= trees[i+2].weight {
					trees[i+1] = b.branch(rank, &trees[i], &trees[i+1])
				} else {
					trees[i+2] = b.branch(rank, &trees[i+1], &trees[i+2])
					trees[i+1] = trees[i]
				}
				i++
			}
			done = append(done, b.branch(rank, &trees[i], &trees[i+1]))
		}
		trees = trees[n:]
	}
	return done
}

// lightestTriple returns where three trees of an odd run share a parent at
// least cost in depth, or -1 if the run falls into pairs.
func lightestTriple[P any](run []built[P]) int {
	best, least := -1, 0
	for i := 0; len(run)%2 == 1 && i+2 < len(run); i += 2 {
		weight := run[i+1].weight + min(run[i].weight, run[i+2].weight)
		if best < 0 || weight < least {
			best, least = i, weight
		}
	}
	return best
}

func (b *builder[P]) branch(rank uint8, left, right *built[P]) built[P] {
	payload := b.scheme.appendBranch(b.scratch, &left.head, &right.head)
	return built[P]{b.scheme.branchHead(rank, &left.head, &right.head), b.w.Add(KindBranch, payload, left.link, right.link)}
}
