package pack

import "github.com/geoauth/gisd/pathacc/hashdag"

const (
	// searchSteps bounds the links that one search for models follows, and so its time and memory, in a layer of any size.
	searchSteps = 1 << 20
	// Among nodes that differ it follows only firstCredit links for each child of the root. So it soon gives up on
	// indexes that have nothing in common, as after a merge of runs. It earns more for each node that meets its
	// equal, and for payloads that get a model, so it does not give up on many redrawn tiles.
	firstCredit    = 1 << 15
	creditPerFind  = 16
	bytesPerCredit = 16
)

// findModels pairs the nodes of a part with older ones, by walking down from both roots side by side.
// Where the roots are two states of a layer, a redrawn tile meets the tile that it replaces, and a node
// that was rewritten meets its old self. A poor pair costs only the time to try it.
func findModels(p Part, root hashdag.Ref, oldRoots []hashdag.Ref) map[hashdag.Ref]hashdag.Ref {
	s := search{
		part: p, start: refAt(p.ID, uint32(p.Start())), end: refAt(p.ID, uint32(p.End())),
		models: map[hashdag.Ref]hashdag.Ref{}, byLabel: map[labelKey]hashdag.Ref{},
	}
	enough := (p.End() - p.Start()) * 9 / 10
	for _, oldRoot := range oldRoots {
		top := s.counterpart(root, oldRoot)
		// Compaction writes depth first, so there a search can go straight to the part, however large the layer.
		// If that finds too little, the nodes lie in another order.
		s.run(top, oldRoot, true)
		if s.skipped && s.covered < enough {
			s.run(top, oldRoot, false)
		}
		if s.covered >= enough {
			break
		}
	}
	return s.models
}

// A labelKey is enough of a label to tell nodes apart.
type labelKey [8]byte

func keyOf(n *node) labelKey { return labelKey(n.stored) }

type search struct {
	part       Part
	start, end hashdag.Ref
	models     map[hashdag.Ref]hashdag.Ref
	covered    int64                    // the bytes of the nodes in models
	byLabel    map[labelKey]hashdag.Ref // old nodes near the paths that have changed

	depthFirst bool                 // whether what is beneath a child is taken to lie after its elder siblings
	skipped    bool                 // whether that has spared a child its visit
	visited    map[hashdag.Ref]bool // true if the node has met one with its own label
	steps      int                  // links followed
	credit     int                  // how many more may be followed beneath nodes that differ
}

// counterpart returns the root, or else its last child, that is of the same kind as oldRoot, or zero.
func (s *search) counterpart(root, oldRoot hashdag.Ref) hashdag.Ref {
	n, ok := s.part.Layer.open(root)
	old, oldOK := s.part.Base.open(oldRoot)
	if !ok || !oldOK {
		return 0
	}
	if n.kind() == old.kind() {
		return root
	}
	for i := n.children() - 1; i >= 0; i-- {
		if child, ok := s.part.Layer.open(n.child(i)); ok && child.kind() == old.kind() {
			return child.ref
		}
	}
	return 0
}

func (s *search) run(root, oldRoot hashdag.Ref, depthFirst bool) {
	s.depthFirst = depthFirst
	s.visited = map[hashdag.Ref]bool{}
	s.skipped = false
	s.credit = firstCredit
	s.visit(root, oldRoot, 0)
}

func (s *search) visit(ref, oldRef hashdag.Ref, depth int) {
	const deepest = 1000
	// Children lie before their parents, so nothing beneath a node before the part is in it.
	if ref < s.start || depth > deepest {
		return
	}
	n, ok := s.part.Layer.open(ref)
	old, oldOK := s.part.Base.open(oldRef)
	if !ok || !oldOK || n.kind() != old.kind() {
		return
	}
	same := keyOf(&n) == keyOf(&old) && n.children() == old.children()
	if wasSame, seen := s.visited[ref]; wasSame || seen && !same {
		return
	}
	s.visited[ref] = same
	if ref < s.end {
		s.record(&n, oldRef, same)
	}
	if !s.spend(n.children()) {
		return
	}
	partner := old.child
	if !same {
		if s.credit <= 0 {
			return
		}
		before := s.steps
		partners := s.pair(&n, &old)
		s.credit -= s.steps - before
		partner = func(i int) hashdag.Ref { return partners[i] }
	}
	for i := range n.children() {
		if depth == 0 {
			s.credit = firstCredit
		}
		child := n.child(i)
		s.visit(child, partner(i), depth+1)
		if s.depthFirst && child >= s.end {
			s.skipped = true
			return
		}
	}
}

func (s *search) record(n *node, model hashdag.Ref, same bool) {
	_, had := s.models[n.ref]
	if !had {
		s.covered += int64(len(n.stored))
		s.credit += len(n.payload) / bytesPerCredit
	}
	if !had || same {
		s.models[n.ref] = model
	}
	if same {
		s.credit += creditPerFind
	}
}

func (s *search) spend(steps int) bool {
	s.steps += steps
	return s.steps <= searchSteps
}

// pair returns an old node, or zero, for each child of n: one with its label, or else the next child of old
// that is of its kind and has no equal among the children of n.
func (s *search) pair(n, old *node) []hashdag.Ref {
	// A rotation in a balanced tree moves a subtree by a level or two.
	s.index(old, 3)
	partners := make([]hashdag.Ref, n.children())
	kinds := make([]byte, n.children())
	kept := map[labelKey]bool{}
	for i := range partners {
		if child, ok := s.part.Layer.open(n.child(i)); ok {
			partners[i] = s.byLabel[keyOf(&child)]
			if partners[i] != 0 {
				s.credit += creditPerFind
			}
			kinds[i] = child.kind()
			kept[keyOf(&child)] = true
		}
	}
	if !s.spend(old.children()) {
		return partners
	}
	replaced := map[byte][]hashdag.Ref{} // by kind
	for i := range old.children() {
		if child, ok := s.part.Base.open(old.child(i)); ok && !kept[keyOf(&child)] {
			replaced[child.kind()] = append(replaced[child.kind()], child.ref)
		}
	}
	for i, kind := range kinds {
		if left := replaced[kind]; partners[i] == 0 && len(left) > 0 {
			partners[i] = left[0]
			replaced[kind] = left[1:]
		}
	}
	return partners
}

// index enters the nodes of some levels beneath old in byLabel.
func (s *search) index(old *node, levels int) {
	if levels == 0 || !s.spend(old.children()) {
		return
	}
	for i := range old.children() {
		if child, ok := s.part.Base.open(old.child(i)); ok {
			s.byLabel[keyOf(&child)] = child.ref
			s.index(&child, levels-1)
		}
	}
}
