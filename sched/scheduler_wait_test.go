//go:build !leeway_explore

package sched_test

import (
	"context"
	"strings"
	"testing"

	"github.com/leeway/leeway/sched"
)

func TestWaitRefusesANilContext(t *testing.T) {
	var noContext context.Context
	err := started(t, sched.Config{}, func(*sched.Worker, int) {}).Wait(noContext)
	if err == nil || !strings.Contains(err.Error(), "context is nil") {
		t.Errorf("got %v, want an error that names the context", err)
	}
}
