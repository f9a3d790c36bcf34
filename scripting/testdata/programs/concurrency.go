package main

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"
)

type job struct {
	id    int
	reply chan<- float64
}

func generate(n int) <-chan int {
	out := make(chan int)
	go func() {
		defer close(out)
		for i := range n {
			out <- i
		}
	}()
	return out
}
func main() {
	jobs, replies := make(chan job), make(chan float64, 20)
	var wg sync.WaitGroup
	var done atomic.Int64
	for range 4 {
		wg.Add(1)
		go func() {
			defer wg.Done()
			for j := range jobs {
				j.reply <- float64(j.id * j.id)
				done.Add(1)
			}
		}()
	}
	for i := range generate(20) {
		jobs <- job{i, replies}
	}
	close(jobs)
	wg.Wait()
	fmt.Println(len(replies), cap(replies), done.Load())
	close(replies)
	total := 0.0
	for r := range replies {
		total += r
	}
	r, ok := <-replies
	fmt.Println(total, r, ok)
	var mu sync.RWMutex
	var once sync.Once
	counts := map[int]int{}
	for i := range 50 {
		wg.Go(func() {
			once.Do(func() { fmt.Println("once") })
			mu.Lock()
			defer mu.Unlock()
			counts[i%3]++
		})
	}
	wg.Wait()
	fmt.Println(counts)
	var never chan int
	ready := make(chan string, 1)
	for range 3 {
		select {
		case <-never:
		case s, ok := <-ready:
			fmt.Println("got", s, ok)
		case ready <- "x":
			fmt.Println("sent")
		}
	}
	select {
	case never <- 1:
	default:
		fmt.Println("default")
	}
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Millisecond)
	defer cancel()
	select {
	case <-ctx.Done():
		fmt.Println(ctx.Err())
	case <-time.After(time.Minute):
	}
	fired := make(chan struct{})
	time.AfterFunc(time.Millisecond, func() { close(fired) })
	<-fired
	cond, flag := sync.NewCond(&sync.Mutex{}), false
	go func() { cond.L.Lock(); flag = true; cond.L.Unlock(); cond.Signal() }()
	cond.L.Lock()
	for !flag {
		cond.Wait()
	}
	cond.L.Unlock()
	type key struct{}
	fmt.Println(context.WithValue(ctx, key{}, job{id: 3}).Value(key{}).(job).id)
}
