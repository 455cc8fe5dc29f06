package sim

import (
	"fmt"
	"math"
)

// A study is the runs that answer one question.
type study struct {
	Name string `json:"name"`
	Runs []*run `json:"runs"`

	title string
}

// A run is one point of a study's curve.
type run struct {
	Curve string `json:"curve"`
	X     int    `json:"x"`
	result
}

func (st *study) add(curve string, x int, s setup) {
	st.Runs = append(st.Runs, &run{curve, x, result{setup: s}})
}

// paperHops is the paper's bound on a lone thread's hops for each operation,
// with the constant that its proof gives.
func paperHops(width, depth int) float64 {
	const euler = 0.5772156649
	return (math.Log(float64(width)) + euler) / float64(depth)
}

// hopsStudy counts the hops of one thread, as in the paper, and of a thread for each lane.
func hopsStudy() *study {
	st := &study{Name: "hops", title: "hops beside the paper's (ln width + γ) / depth"}
	for _, s := range structures {
		for _, crowded := range []bool{false, true} {
			for _, depth := range []int{2, 8, 32} {
				for width := 2; width <= 256; width *= 2 {
					threads := 1
					if crowded {
						threads = width
					}
					st.add(fmt.Sprint("depth ", depth), width, setup{s, mixed, threads, 1, 1 << 30, width, depth})
				}
			}
		}
	}
	return st
}
