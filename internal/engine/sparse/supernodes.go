package sparse

import (
	"slices"

	"dslsim/internal/numeric/vec"
)

// widest is the most columns in a supernode. The update from one to another then stays in the cache.
const widest = 48

// A supernode is a run of columns of L that are stored with one pattern, as a dense panel.
type supernode struct {
	first, width int
	rows         []int32 // rising, and beginning with its own columns
	// panel holds the columns one after another. Its capacity leaves room to read a whole tile past its end.
	panel   []float64
	updates []update
}

// An update names an earlier supernode, and the run of its rows that are columns of a later one.
type update struct{ source, from, to int32 }

func inverse(order []int) []int {
	place := make([]int, len(order))
	for k, j := range order {
		place[j] = k
	}
	return place
}

// eliminationTree returns the parent of each column of L, or -1, and its count of entries below the diagonal.
func eliminationTree(a *Matrix, order []int) (parent, counts []int) {
	n, place := len(order), inverse(order)
	parent, counts = make([]int, n), make([]int, n)
	visited := make([]int, n)
	for k, j := range order {
		parent[k], visited[k] = -1, k
		rows, _ := a.Column(j)
		for _, i := range rows {
			for i = place[i]; i < k && visited[i] != k; i = parent[i] {
				if parent[i] < 0 {
					parent[i] = k
				}
				visited[i] = k
				counts[i]++
			}
		}
	}
	return parent, counts
}

// postorder returns new places for the nodes of a tree, at which each directly follows its last child.
// Leaves that are not a last child come before all others, so that the solves take them in one run.
func postorder(parent []int) []int {
	n := len(parent)
	size, lastChild := make([]int, n), make([]int, n)
	for k, p := range parent {
		if p >= 0 {
			lastChild[p] = k
		}
	}
	place, leaves := make([]int, n), 0
	for k, p := range parent {
		if size[k] == 0 && (p < 0 || lastChild[p] != k) {
			place[k] = leaves
			leaves++
			continue
		}
		size[k]++
		if p >= 0 {
			size[p] += size[k]
		}
	}
	end, free := n, make([]int, n) // where the room for the next tree, and for each node's next child, ends
	for k := n - 1; k >= 0; k-- {
		if size[k] == 0 {
			continue
		}
		room := &end
		if parent[k] >= 0 {
			room = &free[parent[k]]
		}
		place[k], free[k] = *room-1, *room-1
		*room -= size[k]
	}
	return place
}

// analyse fixes the order, and lays out the supernodes and where the matrix's entries go in them.
func (f *LDL) analyse(order []int) {
	n := len(order)
	oldParent, oldCounts := eliminationTree(f.a, order)
	parent, counts, moved := make([]int, n), make([]int, n), postorder(oldParent)
	f.order = make([]int, n)
	for old, k := range moved {
		f.order[k], parent[k], counts[k] = order[old], -1, oldCounts[old]
		if oldParent[old] >= 0 {
			parent[k] = moved[oldParent[old]]
		}
	}
	f.place = inverse(f.order)
	owner := f.group(parent, counts)
	f.findRows(owner, parent)
	f.findUpdates(owner)
}

// group cuts the columns into supernodes, gives those their storage, and returns the supernode of each column.
// A column joins the one before it if it is its parent, and that stores few zeros.
func (f *LDL) group(parent, counts []int) (owner []int) {
	n := len(parent)
	owner, f.nodes = make([]int, n), make([]supernode, 0, n)
	rows, values, tallest := 0, 0, 0
	for first := 0; first < n; {
		width, entries := 1, counts[first]
		for k := first + 1; k < n && parent[k-1] == k && width < widest; k++ {
			stored := (width+1)*counts[k] + width*(width+1)/2
			if 8*(stored-entries-counts[k]) > stored {
				break
			}
			width, entries = width+1, entries+counts[k]
		}
		for k := range width {
			owner[first+k] = len(f.nodes)
		}
		f.nodes = append(f.nodes, supernode{first: first, width: width})
		first += width
		height := width + counts[first-1]
		rows, values, tallest = rows+height, values+width*height, max(tallest, height)
	}
	indices := make([]int32, rows)
	f.values = make([]float64, values+vec.TileRows)
	free := f.values
	for s := range f.nodes {
		node := &f.nodes[s]
		height := node.width + counts[node.first+node.width-1]
		node.rows, indices = indices[:0:height], indices[height:]
		node.panel, free = free[:node.width*height], free[node.width*height:]
	}
	wide := min(widest, roundUp(tallest, vec.TileCols))
	f.product, f.packed = make([]float64, roundUp(tallest, vec.TileRows)*wide), make([]float64, wide*wide)
	f.targets = make([]int32, tallest)
	return owner
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }

// findRows lists the rows of each supernode. Row k is in those on the paths up the tree from its entries.
func (f *LDL) findRows(owner, parent []int) {
	visited := slices.Repeat([]int{-1}, len(f.nodes))
	for k, j := range f.order {
		rows, _ := f.a.Column(j)
		own := &f.nodes[owner[k]]
		own.rows, visited[owner[k]] = append(own.rows, int32(k)), k
		for _, i := range rows {
			for i = f.place[i]; i < k && visited[owner[i]] != k; {
				node := &f.nodes[owner[i]]
				node.rows, visited[owner[i]] = append(node.rows, int32(k)), k
				i = parent[node.first+node.width-1]
			}
		}
	}
}

// findUpdates lists for each supernode the earlier ones that change it.
func (f *LDL) findUpdates(owner []int) {
	each := func(visit func(target int, u update)) {
		for s := range f.nodes {
			rows := f.nodes[s].rows
			for from, to := f.nodes[s].width, 0; from < len(rows); from = to {
				target := owner[rows[from]]
				for to = from + 1; to < len(rows) && owner[rows[to]] == target; {
					to++
				}
				visit(target, update{int32(s), int32(from), int32(to)})
			}
		}
	}
	counts, total := make([]int, len(f.nodes)), 0
	each(func(target int, _ update) { counts[target], total = counts[target]+1, total+1 })
	store := make([]update, total)
	for s, count := range counts {
		f.nodes[s].updates, store = store[:0:count], store[count:]
	}
	each(func(target int, u update) { f.nodes[target].updates = append(f.nodes[target].updates, u) })
}
