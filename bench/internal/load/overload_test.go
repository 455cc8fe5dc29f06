package load

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/leeway/leeway/bench/internal/trial"
)

// These tests run under synctest's clock, so they take no time and their figures are exact.

func runOnce(t *testing.T, w trial.Workload) (res trial.Result) {
	synctest.Test(t, func(t *testing.T) {
		results, err := trial.Runner{Rounds: 1}.Run([]trial.Workload{w})
		if err != nil {
			t.Fatal(err)
		}
		res = results[0]
	})
	return res
}

func wantFigure(t *testing.T, res trial.Result, entry, figure string, want, within float64) {
	t.Helper()
	row, _ := res.Row(entry)
	if got, ok := row.Figure(figure); !ok || math.Abs(got.Median-want) > within {
		t.Errorf("%s: %s has %.1f for %q, want %v ± %v", res.Name, entry, got.Median, figure, want, within)
	}
}

func TestTheOverloadFiguresAreWhatQueueingTheoryGives(t *testing.T) {
	flood, tenants := runOnce(t, overloaded()), runOnce(t, floodedTenants())
	for _, limit := range slices.Concat(flood.Limits, tenants.Limits) {
		if !limit.Met {
			t.Errorf("%s is %.1f", limit.Label, limit.Median)
		}
	}
	// A full channel holds eight requests for each worker, and the ninth is the request itself.
	wantFigure(t, flood, "channel of 64", MedianFigure, 90, 1)
	wantFigure(t, flood, "channel of 64", ServedFigure, 800, 8)
	wantFigure(t, flood, "channel of 64", usefulFigure, 100, 0.01)
	// A request gets the semaphore just before it would give up.
	wantFigure(t, flood, "semaphore, 100 ms timeout", MedianFigure, 110, 1)
	wantFigure(t, flood, "semaphore", MedianFigure, 210, 1)
	wantFigure(t, flood, "semaphore", usefulFigure, 0, 2)
	// Without tenants a quiet request has the flood's chance.
	wantFigure(t, tenants, "channel of 64", quietServedFigure, 100*800/2560, 10)
	wantFigure(t, tenants, "a semaphore for each tenant too", quietServedFigure, 100, 0)
}

func TestEveryServerKeepsUpWithALightLoad(t *testing.T) {
	res := runOnce(t, Offered()[0])
	for _, row := range res.Rows {
		wantFigure(t, res, row.Name, ServedFigure, 400, 40)
		wantFigure(t, res, row.Name, MedianFigure, 10, 0)
	}
}

func TestAServerThatLosesOrRepeatsARequestFails(t *testing.T) {
	for _, times := range []int{0, 2} {
		synctest.Test(t, func(t *testing.T) {
			f := &fault{times: map[int64]int{3: times}}
			faulty := server{open: func() (handler, func() error, error) {
				return func(_ context.Context, _ string, work func()) error { f.run(work); return nil }, nil, nil
			}}
			if _, err := (traffic{rate: 100}).offer(faulty, trial.Spec{Tasks: 10}); err == nil || !strings.Contains(err.Error(), "request 2 ran") {
				t.Errorf("with a request run %d times: error = %v", times, err)
			}
		})
	}
}
