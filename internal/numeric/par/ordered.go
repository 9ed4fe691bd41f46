package par

import (
	"context"
	"iter"
	"runtime"
)

// queuePerCore bounds the finished results that wait behind a slow one, and so the memory that they take.
const queuePerCore = 16

// Ordered yields f(0) … f(count-1) in order, and works ahead on all cores. The only error is that of the context.
func Ordered[T any](ctx context.Context, count int, f func(ctx context.Context, n int) T) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		work, stop := context.WithCancel(ctx)
		defer stop()
		cores := runtime.GOMAXPROCS(0)
		busy, queue := make(chan struct{}, cores), make(chan chan T, queuePerCore*cores)
		go func() {
			defer close(queue)
			for n := 0; n < count && work.Err() == nil; n++ {
				result := make(chan T, 1)
				queue <- result
				busy <- struct{}{}
				go func() {
					result <- f(work, n)
					<-busy
				}()
			}
		}()
		wanted := true
		for result := range queue {
			// After an interruption a result means nothing, so it is not passed on.
			if value := <-result; work.Err() == nil && !yield(value, nil) {
				wanted = false
				stop()
			}
		}
		if wanted && ctx.Err() != nil {
			yield(*new(T), ctx.Err())
		}
	}
}
