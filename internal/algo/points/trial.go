package points

// treePrunes reports whether a k-d tree is likely to beat the product. It counts the leaves that some points of a sample
// must scan to find their nearest. The tree costs about a hundred times as much for each pair that it cannot rule out.
func (s *Set) treePrunes(options Options) bool {
	const (
		sampled     = 16 // one point in so many
		searchers   = 16 // leaves
		mostShare   = 50 // a point may scan one leaf in so many; in the whole set it will scan a smaller share
		leastLeaves = 2 * mostShare
	)
	count := s.Len() / sampled
	if count < leastLeaves*leafPoints {
		return false
	}
	memory := options.Memory.Scope()
	defer memory.Close()
	sample, err := s.Sample(memory, count)
	if err != nil {
		return false
	}
	tree, err := newKDTree[float64](sample, memory, options.Threads)
	if err != nil {
		return false
	}
	trial := &rationed{lister: lister[float64]{walk: walk[float64]{kdTree: tree}}, scans: searchers * count / mostShare}
	trial.seeker = trial
	for i := range searchers {
		trial.list(tree.leaves[i*len(tree.leaves)/searchers])
	}
	return trial.scans > 0
}

// rationed is a lister that gives up after so many scans.
type rationed struct {
	lister[float64]
	scans int
}

func (r *rationed) wanting(_, lanes uint32) uint32 {
	if r.scans <= 0 {
		return 0
	}
	return lanes
}

func (r *rationed) scan(leaf *node, lane int) {
	r.scans--
	r.lister.scan(leaf, lane)
}
