package list

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAListAgreesWithASlice(t *testing.T) {
	var (
		l      List[int]
		nodes  [6]Node[int]
		model  []int
		random = rand.New(rand.NewPCG(1, 2))
	)
	for range 5000 {
		switch i := random.IntN(len(nodes)); {
		case random.IntN(4) == 0 && len(model) > 0:
			if got := l.PopFront(); got != model[0] {
				t.Fatalf("PopFront = %d from %v", got, model)
			}
			model = model[1:]
		case random.IntN(3) > 0 && !nodes[i].Linked():
			l.PushBack(&nodes[i], i)
			model = append(model, i)
		default:
			l.Remove(&nodes[i])
			model = slices.DeleteFunc(model, func(v int) bool { return v == i })
		}
		if got := slices.Collect(l.All()); !slices.Equal(got, model) || l.Empty() != (len(model) == 0) {
			t.Fatalf("the list is %v, want %v", got, model)
		}
		if len(model) > 0 && (l.Front() != model[0] || l.Back() != model[len(model)-1]) {
			t.Fatalf("the ends of %v are %d and %d", model, l.Front(), l.Back())
		}
	}
}
