package par

import "sync"

// A Pool lends working memory to parallel jobs. Unlike a [sync.Pool], it
// keeps nothing alive once it is itself unreachable.
type Pool[T any] struct {
	New func() T

	mu   sync.Mutex
	free []T
}

// Get returns a free item, or a new one.
func (p *Pool[T]) Get() T {
	p.mu.Lock()
	defer p.mu.Unlock()
	if n := len(p.free) - 1; n >= 0 {
		item := p.free[n]
		p.free = p.free[:n]
		return item
	}
	return p.New()
}

// Put hands an item back.
func (p *Pool[T]) Put(item T) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.free = append(p.free, item)
}
