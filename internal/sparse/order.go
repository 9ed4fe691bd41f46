package sparse

import (
	"math"
	"slices"
)

// minimumDegree returns an elimination order that keeps the fill of a symmetric
// matrix low, given both its triangles.
//
// Eliminated nodes become elements that stand for the clique they leave, and a
// node's degree is bounded by the sizes of its elements outside the newest one.
// Nodes with very many neighbours go last without being examined.
func minimumDegree(m *Matrix) []int {
	n := m.Cols()
	crowded := max(40, int(10*math.Sqrt(float64(n))))
	neighbours, elements, members := make([][]int, n), make([][]int, n), make([][]int, n)
	gone := make([]bool, n)
	var order, last []int
	for j := range n {
		if rows, _ := m.Column(j); len(rows) > crowded {
			gone[j], last = true, append(last, j)
		}
	}
	queue := newBuckets(n)
	for j := range n {
		if rows, _ := m.Column(j); !gone[j] {
			neighbours[j] = slices.DeleteFunc(slices.Clone(rows), func(i int) bool { return i == j || gone[i] })
			queue.set(j, len(neighbours[j]))
		}
	}
	mark, seen, outside := make([]int, n), make([]int, n), make([]int, n)
	for p := queue.first(); p >= 0; p = queue.first() {
		queue.remove(p)
		order = append(order, p)
		stamp := len(order)
		mark[p] = stamp
		gather := func(nodes []int) {
			for _, i := range nodes {
				if mark[i] != stamp {
					mark[i], members[p] = stamp, append(members[p], i)
				}
			}
		}
		gather(neighbours[p])
		for _, e := range elements[p] {
			gather(members[e])
			members[e] = nil
		}
		for _, i := range members[p] {
			for _, e := range elements[i] {
				if seen[e] != stamp {
					seen[e], outside[e] = stamp, len(members[e])
				}
				outside[e]--
			}
		}
		for _, i := range members[p] {
			neighbours[i] = slices.DeleteFunc(neighbours[i], func(j int) bool { return mark[j] == stamp })
			elements[i] = slices.DeleteFunc(elements[i], func(e int) bool { return outside[e] <= 0 })
			degree := len(neighbours[i]) + len(members[p]) - 1
			for _, e := range elements[i] {
				degree += outside[e]
			}
			elements[i] = append(elements[i], p)
			queue.set(i, degree)
		}
	}
	return append(order, last...)
}
