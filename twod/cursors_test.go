//go:build !leeway_explore

package twod

import (
	"errors"
	"testing"
)

func TestAZeroValuePanicsWithItsCause(t *testing.T) {
	for name, use := range map[string]func(){
		"Queue":   func() { new(Queue[*int]).Enqueue(nil) },
		"Stack":   func() { new(Stack[int]).Pop() },
		"Deque":   func() { new(Deque[int]).PushLeft(1) },
		"Counter": func() { new(Counter).Inc() },
		"Elastic": func() { new(Elastic[int]).Put(1) },
		"Handle":  func() { new(Queue[int]).Handle() },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if err, _ := recover().(error); !errors.Is(err, errZeroValue) {
					t.Errorf("it panicked with %v", err)
				}
			}()
			use()
		})
	}
}
