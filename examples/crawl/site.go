package main

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"strconv"
)

const maxHosts = 100

// A site is numbered pages that are dealt out to several hosts. Each host is a
// port on loopback.
type site struct {
	servers []*http.Server
	pages   int
}

// serve starts a site. A host calls think before each answer.
func serve(hosts, pagesPerHost int, think func(ctx context.Context, page int)) (*site, error) {
	if hosts < 1 || hosts > maxHosts || pagesPerHost < 1 || pagesPerHost > 1e6 {
		return nil, fmt.Errorf("%d hosts of %d pages: a site has 1 to %d hosts of 1 to a million pages", hosts, pagesPerHost, maxHosts)
	}
	s := &site{pages: hosts * pagesPerHost}
	handler := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		page, err := strconv.Atoi(r.URL.Path[1:])
		if err != nil || page < 0 || page >= s.pages {
			http.NotFound(w, r)
			return
		}
		think(r.Context(), page)
		// A tree with four children to a page, and a link back to its root.
		fmt.Fprintf(w, "<a href=%q>home</a>\n", s.url(0))
		for child := 4*page + 1; child <= 4*page+4 && child < s.pages; child++ {
			fmt.Fprintf(w, "<a href=%q>page %d</a>\n", s.url(child), child)
		}
	})
	var listeners []net.Listener
	defer func() { // once the list of servers has stopped changing
		for i, l := range listeners {
			go s.servers[i].Serve(l) //nolint:errcheck // it ends with close
		}
	}()
	for range hosts {
		l, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			s.close()
			return nil, err
		}
		listeners = append(listeners, l)
		s.servers = append(s.servers, &http.Server{Addr: l.Addr().String(), Handler: handler})
	}
	return s, nil
}

func (s *site) url(page int) string {
	return fmt.Sprintf("http://%s/%d", s.servers[page%len(s.servers)].Addr, page)
}

func (s *site) close() {
	for _, server := range s.servers {
		_ = server.Close()
	}
}
