package sparse

import (
	"cmp"
	"math"
	"slices"
)

// A Turn says when a pivot may be taken, where that matters to accuracy.
type Turn uint8

// The turns.
const (
	Anytime Turn = iota
	// Early pivots precede their neighbours, unless they have many, or an early one among them.
	// If they are the columns of a constraint matrix, what they leave is its normal equations.
	Early
	// Late pivots have no diagonal of their own, and wait until a neighbour has given them one.
	Late
)

// An ordering is the state of the approximate minimum degree method of Amestoy, Davis and Duff.
//
// Eliminated nodes become elements that stand for the clique they leave, and a node's degree is
// bounded by the sizes of its elements outside the newest one. Nodes that come to have the same
// neighbours and elements are merged, and eliminated together.
type ordering struct {
	neighbours, elements [][]int32 // of each node
	members              [][]int32 // of each element
	weight               []int     // how many nodes a node stands for, or 0 if it has left the graph
	size                 []int     // the weight of an element's members, or 0 if a newer one has absorbed it
	merged               [][]int32 // the nodes that were merged into each
	degree               []int
	left                 int // the weight of all nodes
	queue                *buckets
	order                []int

	stamp               int
	mark, seen, outside []int
	twins               []twin
}

// A twin is a node, and a sum that is equal for nodes that can be merged.
type twin struct{ sum, node int32 }

// minimumDegree returns an elimination order that keeps the fill of a symmetric
// matrix low, given both its triangles. Turns may be nil.
// Nodes with very many neighbours go last without being examined.
func minimumDegree(m *Matrix, turns []Turn) []int {
	n := m.Cols()
	if turns == nil {
		turns = make([]Turn, n)
	}
	o := &ordering{
		neighbours: make([][]int32, n), elements: make([][]int32, n), members: make([][]int32, n), merged: make([][]int32, n),
		weight: make([]int, n), size: make([]int, n), degree: make([]int, n), queue: newBuckets(n), order: make([]int, 0, n),
		mark: make([]int, n), seen: make([]int, n), outside: make([]int, n),
	}
	crowded := max(40, int(10*math.Sqrt(float64(n))))
	var last []int
	for j := range n {
		if m.Start[j+1]-m.Start[j] > crowded {
			last = append(last, j)
		} else {
			o.weight[j] = 1
		}
	}
	o.link(m, o.takeEarly(m, turns))
	for _, late := range [2]bool{false, true} {
		for j := range n {
			if o.weight[j] > 0 && (late || turns[j] != Late) {
				o.queue.set(j, o.degree[j])
			}
		}
		for p := o.queue.first(); p >= 0; p = o.queue.first() {
			o.eliminate(int32(p))
		}
	}
	return append(o.order, last...)
}

// takeEarly orders the early nodes, each after any neighbours that have no other, and returns which they are.
func (o *ordering) takeEarly(m *Matrix, turns []Turn) []bool {
	// An early node makes a clique of its neighbours. This many cost no more than the rest of a typical factor.
	longest := max(40, int(math.Sqrt(float64(len(turns)))))
	early := make([]bool, len(turns))
	for j, turn := range turns {
		rows, _ := m.Column(j)
		if turn != Early || o.weight[j] == 0 || len(rows) > longest || slices.ContainsFunc(rows, func(i int) bool { return early[i] }) {
			continue
		}
		for _, i := range rows {
			if i != j && m.Start[i+1]-m.Start[i] == 1 && turns[i] != Late {
				o.order, o.weight[i] = append(o.order, i), 0
			}
		}
		o.order, o.weight[j], early[j] = append(o.order, j), 0, true
	}
	return early
}

// link builds the graph, with the early nodes as its first elements, and finds the degrees.
func (o *ordering) link(m *Matrix, early []bool) {
	store := make([]int32, 0, len(m.Index))
	list := func(j int, keep func(i int) bool) []int32 {
		from := len(store)
		for _, i := range m.Index[m.Start[j]:m.Start[j+1]] {
			if i != j && keep(i) {
				store = append(store, int32(i))
			}
		}
		return slices.Clip(store[from:])
	}
	present := func(i int) bool { return o.weight[i] > 0 }
	for j := range early {
		if early[j] {
			o.members[j] = list(j, present)
			o.size[j] = len(o.members[j])
		} else if present(j) {
			o.neighbours[j], o.elements[j] = list(j, present), list(j, func(i int) bool { return early[i] })
			o.left++
		}
	}
	var reached []int32
	for j := range early {
		if present(j) {
			reached = o.reach(reached[:0], int32(j))
			o.degree[j] = len(reached)
		}
	}
}

// reach appends the nodes that p is joined to, directly or by an element, and marks them and p with a new stamp.
func (o *ordering) reach(reached []int32, p int32) []int32 {
	o.stamp++
	o.mark[p] = o.stamp
	gather := func(nodes []int32) {
		for _, i := range nodes {
			if o.mark[i] != o.stamp && o.weight[i] > 0 {
				o.mark[i], reached = o.stamp, append(reached, i)
			}
		}
	}
	gather(o.neighbours[p])
	for _, e := range o.elements[p] {
		gather(o.members[e])
	}
	return reached
}

// take moves a node from the graph to the order.
func (o *ordering) take(p int32) {
	o.queue.remove(int(p))
	o.order = append(o.order, int(p))
	for _, i := range o.merged[p] {
		o.order = append(o.order, int(i))
	}
	o.left -= o.weight[p]
	o.weight[p] = 0
}

// eliminate turns a node into an element, which absorbs the node's own.
func (o *ordering) eliminate(p int32) {
	members := o.reach(make([]int32, 0, min(o.degree[p], 64)), p)
	o.take(p)
	for _, e := range o.elements[p] {
		o.size[e], o.members[e] = 0, nil
	}
	for _, i := range members {
		for _, e := range o.elements[i] {
			if o.seen[e] != o.stamp {
				o.seen[e], o.outside[e] = o.stamp, o.size[e]
			}
			o.outside[e] -= o.weight[i]
		}
	}
	o.twins = o.twins[:0]
	for _, i := range members {
		beyond, sum := o.prune(i)
		if beyond == 0 { // it causes no more fill
			o.take(i)
			continue
		}
		o.elements[i], o.degree[i] = append(o.elements[i], p), min(o.degree[i], beyond)
		o.size[p] += o.weight[i]
		o.twins = append(o.twins, twin{sum, i})
	}
	o.mergeTwins()
	o.members[p] = slices.DeleteFunc(members, func(i int32) bool { return o.weight[i] == 0 })
	for _, i := range o.members[p] {
		o.degree[i] = min(o.degree[i]+o.size[p], o.left) - o.weight[i]
		o.queue.set(int(i), o.degree[i])
	}
}

// prune drops the neighbours and elements of a node that the newest element covers.
// It returns a bound on the weight that the others reach beyond that element, and the sum of their numbers.
func (o *ordering) prune(i int32) (beyond int, sum int32) {
	neighbours, elements := o.neighbours[i][:0], o.elements[i][:0]
	for _, j := range o.neighbours[i] {
		if o.mark[j] != o.stamp && o.weight[j] > 0 {
			neighbours, beyond, sum = append(neighbours, j), beyond+o.weight[j], sum+j
		}
	}
	for _, e := range o.elements[i] {
		if o.outside[e] > 0 {
			elements, beyond, sum = append(elements, e), beyond+o.outside[e], sum+e
		}
	}
	o.neighbours[i], o.elements[i] = neighbours, elements
	return beyond, sum
}

// mergeTwins merges the members of the newest element that have the same neighbours and elements.
// Lists keep their order as they shrink and grow, so equal sets are equal lists.
func (o *ordering) mergeTwins() {
	slices.SortFunc(o.twins, func(a, b twin) int {
		if a.sum != b.sum {
			return cmp.Compare(a.sum, b.sum)
		}
		return cmp.Compare(a.node, b.node)
	})
	for n, first := range o.twins {
		i := first.node
		for _, second := range o.twins[n+1:] {
			if second.sum != first.sum || o.weight[i] == 0 {
				break
			}
			j := second.node
			if o.weight[j] > 0 && slices.Equal(o.elements[i], o.elements[j]) && slices.Equal(o.neighbours[i], o.neighbours[j]) {
				o.merged[i] = append(append(o.merged[i], j), o.merged[j]...)
				o.weight[i], o.weight[j] = o.weight[i]+o.weight[j], 0
				o.queue.remove(int(j))
			}
		}
	}
}
