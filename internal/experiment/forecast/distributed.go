package forecast

import (
	"math"

	"github.com/mstx/mstx/internal/algo/cluster"
	"github.com/mstx/mstx/internal/memplan"
)

// Distributed is what a published cost model predicts. The models take the worst
// case: every local forest spans its vertices, and a round only halves the components.
type Distributed struct {
	Algorithm string  `json:"algorithm"`
	Machines  float64 `json:"machines"` // in the widest round
	Rounds    int64   `json:"rounds"`
	BytesSent float64 `json:"bytes_sent"`
	Note      string  `json:"note,omitempty"`
}

// Cluster fills in the defaults of some simulated machines, for a job of this budget.
// The models in this file need a cluster that has been filled in.
func Cluster(machines int, machineMemory, memory int64, threads int) (cluster.Cluster, error) {
	return cluster.Cluster{Machines: machines, MachineMemory: machineMemory}.Settle(memplan.Divide(memory, threads).Ledger)
}

// halvings is how many rounds it takes to reach one component, if each halves them.
func (g Graph) halvings() float64 { return math.Ceil(math.Log2(max(float64(g.Vertices), 2))) }

// DensePrim takes a round for each vertex, in which every machine offers an edge.
func DensePrim(g Graph, c cluster.Cluster) Distributed {
	n := float64(g.Vertices)
	d := Distributed{
		Machines:  float64(c.Machines),
		Rounds:    g.Vertices,
		BytesSent: n * float64(c.Machines-1) * (cluster.EdgeBytes + cluster.LabelBytes),
	}
	if 4*n*n/float64(c.Machines) > float64(c.MachineMemory) {
		d.Note = "a block of the matrix does not fit on a machine"
	}
	return d
}

// GHS makes each vertex a machine, and sends at most 2E + 5V log2 V messages.
func GHS(g Graph, _ cluster.Cluster) Distributed {
	n := float64(g.Vertices)
	messages := 2*float64(g.Edges) + 5*n*g.halvings()
	return Distributed{Machines: n, Rounds: int64(g.halvings()), BytesSent: messages * cluster.EdgeBytes}
}

// EdgePartition takes about c/ε rounds for n^(1+c) edges and machines of n^(1+ε).
func EdgePartition(g Graph, c cluster.Cluster) Distributed {
	d := Distributed{Machines: float64(c.Partitions(g.Edges, g.Span))}
	for edges := g.Edges; ; {
		d.Rounds++
		d.BytesSent += float64(edges) * cluster.EdgeBytes
		partitions := c.Partitions(edges, g.Span)
		if partitions == 1 {
			return d
		}
		// A round that keeps more than this share stalls, so until then each keeps less.
		const mostKept = 0.9
		kept := float64(partitions) * float64(g.Vertices-1)
		if partitions == 0 || kept > mostKept*float64(edges) && kept > float64(c.Capacity(g.Span)) {
			d.Note = "may stall, and then external Kruskal finishes"
			kept = mostKept * float64(edges)
		}
		if partitions == 0 {
			return d
		}
		edges = int64(kept)
	}
}

// VertexPartition sends each edge inside a group to k-1 pairs, and collects a forest from each pair.
func VertexPartition(g Graph, c cluster.Cluster) Distributed {
	k := float64(c.Groups(g.Edges, g.Span))
	shuffled := float64(g.Edges) * 2 * (k - 1) / k
	collected := min(shuffled, float64(g.Vertices)*(k-1))
	return Distributed{Machines: k * (k - 1) / 2, Rounds: 2, BytesSent: (shuffled + collected) * cluster.EdgeBytes}
}

// ParallelPrim broadcasts the labels in every round, and reduces n, n/2, ... edges from each machine.
func ParallelPrim(g Graph, c cluster.Cluster) Distributed {
	rounds := g.halvings()
	machines := float64(max(c.Partitions(g.Edges, 0), int64(c.Machines)))
	n := float64(g.Span)
	m := float64(g.Edges)
	d := Distributed{Machines: machines, Rounds: int64(rounds), BytesSent: m*cluster.EdgeBytes + machines*n*rounds*cluster.LabelBytes}
	for components := float64(g.Vertices); components > 1; components /= 2 {
		d.BytesSent += min(machines*components, m) * cluster.EdgeBytes
	}
	if n*(cluster.LabelBytes+1) > float64(c.MachineMemory) {
		d.Note = "the labels do not fit on a machine"
	}
	return d
}
