// Service is an HTTP service that stays useful when it gets more requests than it can serve.
//
//	go run ./examples/service
//	curl 'http://127.0.0.1:8080/work?tenant=acme&key=alice&takes=300ms'
//	curl http://127.0.0.1:8080/metrics
//
// Tenants take turns at the workers, so one that floods the service hardly delays
// the others. A tenant's requests with one key run one at a time, in order. A
// request that names no tenant has its key for one.
//
// A request gets 503 at once if its tenant has used up its share of the queue, or
// after a second if it has not started, and 504 if its deadline passes. Under
// overload the newest requests go first, so most of those served are served soon.
//
// On Ctrl-C or SIGTERM the service stops listening, and finishes the requests that
// it has accepted.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	"os"
	"os/signal"
	"syscall"
)

func main() {
	port := flag.Int("port", 8080, "the port to listen on, on loopback; 0 picks a free one")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the program at once

	s, err := newService(deadline, maxWait)
	if err != nil {
		log.Fatal(err)
	}
	listener, err := listen(*port)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("listening on http://%s\n", listener.Addr())
	if err := s.serve(ctx, listener); err != nil {
		log.Fatal(err)
	}
}

// listen takes connections from this machine only.
func listen(port int) (net.Listener, error) {
	return net.Listen("tcp", fmt.Sprintf("127.0.0.1:%d", port))
}

// serve answers requests until ctx ends, and then shuts down gracefully.
func (s *service) serve(ctx context.Context, listener net.Listener) (err error) {
	server := &http.Server{Handler: s.routes(), ReadHeaderTimeout: s.deadline}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err = <-failed:
	case <-ctx.Done():
	}

	// The server goes first, since its handlers still need the pool.
	closing, cancel := context.WithTimeout(context.Background(), grace)
	defer cancel()
	return errors.Join(err, server.Shutdown(closing), s.pool.Shutdown(closing))
}
