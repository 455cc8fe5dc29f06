// Crawl fetches every page of a small site that it serves itself on loopback.
//
//	go run ./examples/crawl
//
// It shows four things that a service needs of a pool: a key for each host, so
// that no host gets two requests at once; a capacity, so that the producer cannot
// run ahead; Blocking, so that two workers keep many requests in flight; and a
// shutdown with a deadline on Ctrl-C.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"time"
)

func main() {
	hosts := flag.Int("hosts", 6, "hosts to serve")
	pages := flag.Int("pages", 40, "pages on each host")
	delay := flag.Duration("delay", 40*time.Millisecond, "how long a host takes to answer")
	grace := flag.Duration("grace", 100*time.Millisecond, "how long queued pages have after Ctrl-C")
	flag.Parse()
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "crawl: unexpected argument %q; it crawls only its own site\n", flag.Arg(0))
		os.Exit(2)
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once
	if err := run(ctx, *hosts, *pages, *delay, *grace); err != nil {
		fmt.Fprintln(os.Stderr, "crawl:", err)
		if errors.Is(err, errInterrupted) {
			os.Exit(130)
		}
		os.Exit(1)
	}
}

func run(ctx context.Context, hosts, pages int, delay, grace time.Duration) error {
	site, err := serve(hosts, pages, func(ctx context.Context, _ int) {
		select {
		case <-time.After(delay):
		case <-ctx.Done():
		}
	})
	if err != nil {
		return err
	}
	defer site.close()
	r, err := crawl(ctx, site.url(0), grace, os.Stdout)
	fmt.Printf("found %d pages: %d fetched, %d failed, %d dropped, %d never queued\n",
		r.found, r.fetched, r.failed, r.dropped, r.found-r.fetched-r.failed-r.dropped)
	return err
}
