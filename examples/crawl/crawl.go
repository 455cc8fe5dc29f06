package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"sync"
	"time"

	"github.com/leeway/leeway/pool"
)

const (
	workers  = 2
	capacity = 32
	maxPage  = 1 << 20 // bytes
)

var (
	errInterrupted = errors.New("interrupted")

	link = regexp.MustCompile(`href="(http://[^"]+)"`)
	host = regexp.MustCompile(`//[^/]*`)
)

// A result counts pages.
type result struct{ found, fetched, failed, dropped int }

type crawler struct {
	pool   *pool.Pool
	client *http.Client
	log    io.Writer

	mu       sync.Mutex
	seen     map[string]bool
	frontier []string // seen, and not yet submitted
	result
}

// crawl fetches every page that start leads to, and logs each. When ctx ends, the
// pages already queued get the grace period to finish.
func crawl(ctx context.Context, start string, grace time.Duration, log io.Writer) (result, error) {
	p, err := pool.New(pool.WithWorkers(workers), pool.WithCapacity(capacity))
	if err != nil {
		return result{}, err
	}
	c := &crawler{
		pool: p, client: &http.Client{Transport: &http.Transport{}, Timeout: time.Minute}, log: log,
		seen: map[string]bool{start: true}, frontier: []string{start},
	}
	defer c.client.CloseIdleConnections()

	// Requests outlive ctx: they end only when the grace period has.
	requests, abort := context.WithCancel(context.Background())
	defer abort()
	defer context.AfterFunc(ctx, func() {
		deadline, cancel := context.WithTimeout(context.Background(), grace)
		defer cancel()
		_ = p.Shutdown(deadline) // Stats counts what it drops
		abort()
	})()

	submitErr := c.submitAll(requests)
	err = p.Close()
	c.found, c.dropped = len(c.seen), int(p.Stats().Dropped)
	switch {
	case ctx.Err() != nil && c.fetched < c.found:
		err = errInterrupted
	case c.failed > 0:
		err = fmt.Errorf("%d of %d pages failed", c.failed, c.found)
	case submitErr != nil:
		err = submitErr
	}
	return c.result, err
}

// submitAll queues the pages, one distance from the start at a time. It is not a
// task, so a full pool makes it wait, until there is room or Shutdown releases it.
func (c *crawler) submitAll(ctx context.Context) error {
	for len(c.frontier) > 0 {
		urls := c.frontier
		c.frontier = nil // no task is running
		for _, url := range urls {
			if err := c.pool.SubmitKeyed(host.FindString(url), func() { c.visit(ctx, url) }); err != nil {
				return err
			}
		}
		c.pool.Wait()
	}
	return nil
}

func (c *crawler) visit(ctx context.Context, url string) {
	var (
		page []byte
		err  error
	)
	// A spare worker takes this one's place during the request.
	_ = c.pool.Blocking(func() { page, err = c.fetch(ctx, url) })
	links := link.FindAllSubmatch(page, -1)

	c.mu.Lock()
	defer c.mu.Unlock()
	if err != nil {
		c.failed++
		fmt.Fprintln(c.log, "failed:", err)
		return
	}
	c.fetched++
	fmt.Fprintln(c.log, url)
	for _, match := range links {
		if next := string(match[1]); !c.seen[next] {
			c.seen[next] = true
			c.frontier = append(c.frontier, next)
		}
	}
}

func (c *crawler) fetch(ctx context.Context, url string) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return nil, err
	}
	response, err := c.client.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close() //nolint:errcheck // only read from
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("%s: %s", url, response.Status)
	}
	return io.ReadAll(io.LimitReader(response.Body, maxPage))
}
