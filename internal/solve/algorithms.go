package solve

import (
	"slices"

	"github.com/mstx/mstx/boruvka"
	"github.com/mstx/mstx/internal/algo/cluster"
	"github.com/mstx/mstx/internal/algo/ghs"
	"github.com/mstx/mstx/internal/algo/prim"
	"github.com/mstx/mstx/internal/experiment/forecast"
	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/kruskal"
	"github.com/mstx/mstx/partition"
)

// Algorithm is one way to find the forest. All of them find the same one.
type Algorithm struct {
	Name string
	// Distributed says that the number of simulated machines changes its work.
	Distributed bool
	// Cost forecasts its memory and disk on one machine. It is nil if there is no model.
	Cost func(g forecast.Graph, memory int64, threads int) forecast.Cost

	frugal  bool // it works well in very little memory
	run     method
	traffic func(forecast.Graph, cluster.Cluster) forecast.Distributed // nil if there is no model
}

// Default is the algorithm that runs unless another is named.
const Default = "auto"

// algorithms is the one list of algorithms, in the order that users see them.
// A row added here reaches --algo, compare and plan.
var algorithms = []Algorithm{
	{Name: Default, run: auto, frugal: true, Cost: forecast.Auto},
	{Name: "kruskal", run: streaming(kruskal.Solve), frugal: true, Cost: forecast.Kruskal},
	{Name: "sieve", run: streaming(kruskal.Sieve)},
	{Name: "kkt", run: onDisk(seeded(kruskal.Sample))},
	{Name: "boruvka", run: onDisk(plain(boruvka.Solve))},
	{Name: "star", run: onDisk(seeded(boruvka.Star))},
	{Name: "edge-partition", run: onDisk(partition.Edges), Distributed: true, traffic: forecast.EdgePartition},
	{Name: "vertex-partition", run: onDisk(partition.Vertices), Distributed: true, traffic: forecast.VertexPartition},
	{Name: "parallel-prim", run: onDisk(boruvka.Broadcast), Distributed: true, traffic: forecast.ParallelPrim},
	{Name: "prim", run: inMemory(prim.HeapNeeds, heapPrim)},
	{Name: "dense-prim", run: inMemory(prim.DenseNeeds, densePrim), Distributed: true, traffic: forecast.DensePrim},
	{Name: "ghs", run: inMemory(ghs.Needs, messagePassing), traffic: forecast.GHS},
}

// Names lists the algorithms.
func Names() []string {
	var names []string
	for _, algorithm := range algorithms {
		names = append(names, algorithm.Name)
	}
	return names
}

// Find returns the algorithm of a name, or an error that lists the names.
func Find(name string) (Algorithm, error) {
	if err := fault.OneOf("--algo", "algorithm", name, Names()); err != nil {
		return Algorithm{}, err
	}
	return algorithms[slices.Index(Names(), name)], nil
}

// Traffic forecasts the algorithm's rounds and traffic on a cluster whose
// defaults have been filled in. It returns nil if there is no model.
func (a Algorithm) Traffic(g forecast.Graph, machines cluster.Cluster) *forecast.Distributed {
	if a.traffic == nil {
		return nil
	}
	predicted := a.traffic(g, machines)
	predicted.Algorithm = a.Name
	return &predicted
}

// Traffic forecasts every algorithm that has a model of its traffic.
func Traffic(g forecast.Graph, machines cluster.Cluster) []forecast.Distributed {
	var all []forecast.Distributed
	for _, algorithm := range algorithms {
		if predicted := algorithm.Traffic(g, machines); predicted != nil {
			all = append(all, *predicted)
		}
	}
	return all
}
