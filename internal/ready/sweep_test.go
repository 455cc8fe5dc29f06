//go:build !leeway_explore

package ready

import (
	"slices"
	"testing"
)

func TestASweepKeepsTheLiveItemsTheirOrderAndTheTotals(t *testing.T) {
	tuning(t, func(t *testing.T, newQueue func(Spec, int) *Queue[*int]) {
		q := newQueue(Spec{Workers: 1}, 2)
		for n := range 8 {
			q.Put(n/4, &n)
		}
		q.Sweep(func(n *int) bool { return *n%2 == 1 })
		if last := 8; !q.Default().Put(&last) {
			t.Error("Default returns the store that the sweep closed")
		}
		if st := q.Stats(); st.Puts != 9 || st.Queued != 5 {
			t.Errorf("Stats = %+v, want 9 puts and 5 queued", st)
		}
		var got []int
		for _, n := range q.TakeAll(nil) {
			got = append(got, *n)
		}
		want := []int{0, 2, 4, 6, 8}
		if q.Limits().LIFO {
			want = []int{2, 0, 8, 6, 4}
		}
		if !slices.Equal(got, want) {
			t.Errorf("took %v, want %v", got, want)
		}
	})
}
