package sparse

// buckets keeps items in doubly linked lists by a small whole key, to find one with the least key quickly.
type buckets struct {
	head, next, prev, key []int // -1 marks an end, or an item that is in no list
	least                 int
}

func newBuckets(n int) *buckets {
	b := &buckets{head: make([]int, n+1), next: make([]int, n), prev: make([]int, n), key: make([]int, n)}
	for i := range b.key {
		b.head[i], b.key[i] = -1, -1
	}
	b.head[n] = -1
	return b
}

func (b *buckets) remove(i int) {
	if b.key[i] < 0 {
		return
	}
	if b.prev[i] >= 0 {
		b.next[b.prev[i]] = b.next[i]
	} else {
		b.head[b.key[i]] = b.next[i]
	}
	if b.next[i] >= 0 {
		b.prev[b.next[i]] = b.prev[i]
	}
	b.key[i] = -1
}

func (b *buckets) set(i, key int) {
	b.remove(i)
	key = min(key, len(b.key))
	b.key[i], b.prev[i], b.next[i] = key, -1, b.head[key]
	if b.head[key] >= 0 {
		b.prev[b.head[key]] = i
	}
	b.head[key], b.least = i, min(b.least, key)
}

// first returns an item with the least key, or -1 if there is none.
func (b *buckets) first() int {
	for b.least < len(b.key) && b.head[b.least] < 0 {
		b.least++
	}
	return b.head[b.least]
}
