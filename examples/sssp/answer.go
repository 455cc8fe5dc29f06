package main

import (
	"encoding/json"
	"math/big"
	"strconv"

	"github.com/leeway/leeway/examples/internal/cli"
	"github.com/leeway/leeway/examples/internal/graphfile"
)

// exactBelow is where a float64 stops holding every whole number.
const exactBelow = 1 << 53

func summarize(in cli.Input, best []float64) (s cli.Summary) {
	var (
		reached   int
		farthest  float64
		sum, term big.Float
	)
	sum.SetPrec(128) // exact for 2^31 whole numbers below 2^53
	for v, x := range best {
		if x != unreached[float64]() {
			reached, farthest = reached+1, max(farthest, x)
			sum.Add(&sum, term.SetFloat64(x))
			s.SequentialWork += uint64(len(in.Graph.Neighbors(uint32(v))))
		}
	}
	exact, total := in.Graph.IntegerWeights && farthest < exactBelow, sum.Text('f', 0)
	if !exact {
		rounded, _ := sum.Float64()
		total = format(rounded)
	}
	if in.Graph.IntegerWeights && !exact {
		s.Warning = "some distances are 2^53 or more, so they and the sum are rounded to about 16 digits"
	}
	s.Fields = []cli.Field{
		{Name: "reached", Value: reached},
		{Name: "max_distance", Value: json.Number(format(farthest))},
		{Name: "sum_distances", Value: json.Number(total)},
		{Name: "exact", Value: exact},
	}
	return s
}

// format uses an exponent only for a tiny number, or one whose last digits mean
// nothing.
func format(x float64) string {
	if x >= exactBelow || 0 < x && x < 1e-6 {
		return strconv.FormatFloat(x, 'e', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

func cell(_ cli.Input, best []float64, v uint32, _ string) string {
	if v == graphfile.NoIndex || best[v] == unreached[float64]() {
		return ""
	}
	return format(best[v])
}
