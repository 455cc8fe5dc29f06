package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"
)

const asCommand = "LEEWAY_CRAWL_TEST_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
		return
	}
	goleak.VerifyTestMain(m)
}

func mustServe(t *testing.T, hosts, pages int, think func(context.Context, int)) *site {
	s, err := serve(hosts, pages, think)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.close)
	return s
}

func TestEachPageIsFetchedOnceAndEachHostOnePageAtATime(t *testing.T) {
	const hosts, pages = 4, 50
	var (
		hits    [hosts * pages]atomic.Int32
		busy    [hosts]atomic.Int32
		barrier sync.WaitGroup
	)
	barrier.Add(hosts)
	s := mustServe(t, hosts, pages, func(_ context.Context, page int) {
		hits[page].Add(1)
		if busy[page%hosts].Add(1) > 1 {
			t.Errorf("host %d has two requests at once", page%hosts)
		}
		defer busy[page%hosts].Add(-1)
		if 1 <= page && page <= hosts { // more requests in flight than workers
			barrier.Done()
			barrier.Wait()
		}
		time.Sleep(100 * time.Microsecond)
	})
	got, err := crawl(t.Context(), s.url(0), 0, io.Discard)
	if want := (result{found: len(hits), fetched: len(hits)}); got != want || err != nil {
		t.Errorf("got %+v and error %v, want %+v", got, err, want)
	}
	for page := range hits {
		if n := hits[page].Load(); n != 1 {
			t.Errorf("page %d was fetched %d times", page, n)
		}
	}
}

func TestAMissingPageIsReported(t *testing.T) {
	s := mustServe(t, 1, 1, func(context.Context, int) {})
	var log strings.Builder
	got, err := crawl(t.Context(), s.url(7), 0, &log)
	if got != (result{found: 1, failed: 1}) || err == nil || !strings.Contains(log.String(), "404") {
		t.Errorf("got %+v and error %v, and logged %q", got, err, &log)
	}
}

// The interrupt comes during page 85, the first of 256 at its distance.
func interruptedCrawl(t *testing.T, grace time.Duration, then func(request context.Context)) result {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	s := mustServe(t, 1, 5000, func(request context.Context, page int) {
		if page == 85 {
			interrupt()
			then(request)
		}
	})
	r, err := crawl(ctx, s.url(0), grace, io.Discard)
	if !errors.Is(err, errInterrupted) {
		t.Errorf("got error %v, want %v", err, errInterrupted)
	}
	return r
}

func TestAnInterruptLetsQueuedPagesFinishInTheGracePeriod(t *testing.T) {
	if r := interruptedCrawl(t, time.Hour, func(context.Context) {}); r.fetched < 86 || r.failed+r.dropped > 0 {
		t.Errorf("got %+v", r)
	}
}

func TestAfterTheGracePeriodRequestsAreAbortedAndAtMostAFullQueueIsDropped(t *testing.T) {
	r := interruptedCrawl(t, time.Millisecond, func(request context.Context) { <-request.Done() })
	if r.found != 341 || r.fetched != 85 || r.failed != 1 || r.dropped > capacity {
		t.Errorf("got %+v", r)
	}
}

func command(t *testing.T, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, os.Args[0], args...)
	cmd.Env = append(os.Environ(), asCommand+"=1", "GORACE=atexit_sleep_ms=0")
	return cmd
}

func TestTheCommandSaysWhatItDidOrWhyNot(t *testing.T) {
	for args, want := range map[string]struct {
		status int
		text   string
	}{
		"-hosts 3 -pages 5 -delay 0": {0, "found 15 pages: 15 fetched, 0 failed, 0 dropped, 0 never queued"},
		"-hosts 0":                   {1, "0 hosts"},
		"-pages -3":                  {1, "-3 pages"},
		"elsewhere":                  {2, `unexpected argument "elsewhere"`},
	} {
		cmd := command(t, strings.Fields(args)...)
		out, _ := cmd.CombinedOutput()
		if cmd.ProcessState.ExitCode() != want.status || !strings.Contains(string(out), want.text) {
			t.Errorf("crawl %s: %v\n%s", args, cmd.ProcessState, out)
		}
	}
}

func TestCtrlCEndsTheCommandWithASummary(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send an interrupt to a process")
	}
	cmd := command(t, "-pages", "1000000", "-delay", "5ms")
	stdout, err := cmd.StdoutPipe()
	if err = errors.Join(err, cmd.Start()); err != nil {
		t.Fatal(err)
	}
	lines, last := 0, ""
	for scanner := bufio.NewScanner(stdout); scanner.Scan(); last = scanner.Text() {
		if lines++; lines == 30 {
			if err := cmd.Process.Signal(os.Interrupt); err != nil {
				t.Error(err)
			}
		}
	}
	_ = cmd.Wait()
	var r result
	_, err = fmt.Sscanf(last, "found %d pages: %d fetched, %d failed", &r.found, &r.fetched, &r.failed)
	if err != nil || cmd.ProcessState.ExitCode() != 130 || r.fetched+r.failed != lines-1 || r.fetched >= r.found {
		t.Errorf("%v, after %d lines, of which the last is %q", cmd.ProcessState, lines, last)
	}
}
