package load

import (
	"strings"
	"testing"

	"github.com/leeway/leeway/bench/internal/trial"
)

func TestARecursionThatLosesOrRepeatsAHalfFails(t *testing.T) {
	for times := range 3 {
		sum := func(n *node) int { return n.value + sumPlain(n.left) + times*sumPlain(n.right) }
		_, err := problem[*node](randomTree).plain(sum)(executor{}, trial.Spec{Tasks: 100})
		if wrong := err != nil && strings.Contains(err.Error(), "a result was"); wrong == (times == 1) {
			t.Errorf("with a half counted %d times: error = %v", times, err)
		}
	}
}
