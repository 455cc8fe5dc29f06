//go:build manual

// This file declares what the manual's fragments of code use without declaring it. It is
// never built: code_test.go reads it, and appends each fragment. It must import every
// package that the manual uses.

package docs

import (
	"context"
	"errors"
	"expvar"
	"fmt"
	"iter"
	"log"
	"net"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"golang.org/x/time/rate"

	"github.com/leeway/leeway/pool"
	"github.com/leeway/leeway/sched"
)

type (
	Order   struct{ Account string }
	Receipt struct{}
	Row     struct{}
	Node    struct {
		Value       int
		Left, Right *Node
	}
)

var (
	p                  *pool.Pool
	g                  *pool.Group
	ctx, deadline      context.Context
	cancelTasks        context.CancelFunc
	jobs, urls, paths  []string
	url, path, message string
	order              Order
	customer           string
	errDeclined        error
	lines              iter.Seq[string]
	pixels             []byte
	root               *Node

	handle   func(job string)
	fetch    func(ctx context.Context, url string) error
	count    func(path string) (int, error)
	charge   func(context.Context, Order) (Receipt, error)
	parseRow func(ctx context.Context, line string) (Row, error)
	write    func(Row)
	dial     func() (net.Conn, error)
	send     func(net.Conn, string) error
	brighten func([]byte)
	size     func(ctx context.Context, path string) (int64, error)
	download func(url string) []byte
	parse    func(page []byte)

	source     uint32
	seen       []atomic.Bool
	depth      []uint64
	neighbours [][]uint32
)
