package main

import (
	"fmt"
	"math"

	"github.com/leeway/leeway/bench/internal/paper/panels"
	"github.com/leeway/leeway/bench/internal/trial"
	"github.com/leeway/leeway/internal/graph"
)

func spread(s trial.Spread) string { return fmt.Sprintf("%.2f [%.2f, %.2f]", s.Median, s.Low, s.High) }

// compare sets a program beside its own sequential algorithm, itself at k = 0
// and with one worker, and any rivals.
func (s study) compare(program, sequential string, rivals ...runner) error {
	line := fmt.Sprintf("%s -vertices %d", program, s.vertices)
	records, err := s.race(append([]runner{
		s.program("worklist", "%s -verify", line),
		s.program("worklist, k = 0", "%s -k 0", line),
		s.program("worklist, 1 worker", "%s -workers 1", line),
	}, rivals...)...)
	if err != nil {
		return err
	}
	ours := records[0]
	fmt.Fprintf(s.out, "\n%-44s %8s  %s\n", line+" (power law)", "ms", "time over the worklist's")
	for _, r := range append(records, record{name: sequential, seconds: ours.sequential}) {
		fmt.Fprintf(s.out, "  %-42s %8.1f  %s\n", r.name, 1e3*r.seconds.Median, spread(trial.Paired(r.seconds, ours.seconds)))
	}
	return nil
}

func (s study) bfs() error {
	g, err := graph.PowerLaw{Vertices: s.vertices, Seed: 1}.Generate()
	if err != nil {
		return err
	}
	return s.compare("bfs", "sequential, same bitmap sweeps",
		search("channel pool, a vertex a task", func() []uint32 { return channelBFS(g, s.workers, 1) }),
		search("channel pool, 512 vertices a task", func() []uint32 { return channelBFS(g, s.workers, 512) }),
		search("sequential, queue and bitmap", func() []uint32 { return queueBFS(g) }))
}

func (s study) sssp() error       { return s.compare("sssp", "sequential, binary-heap Dijkstra") }
func (s study) components() error { return s.compare("components", "sequential union-find") }

// grids times the shapes that leave little or nothing to share.
func (s study) grids() error {
	fmt.Fprintf(s.out, "\n%-44s %8s  %s\n", "grids", "ms", "time over the sequential time")
	for _, program := range []string{"bfs", "sssp"} {
		for _, columns := range []int{int(math.Sqrt(float64(s.vertices))), 32, 10, 4} {
			rows := s.vertices / columns
			records, err := s.race(s.program(fmt.Sprintf("%s, %d by %d", program, rows, columns),
				"%s -verify -graph grid -rows %d -columns %d", program, rows, columns))
			if err != nil {
				return err
			}
			r := records[0]
			fmt.Fprintf(s.out, "  %-42s %8.1f  %s\n", r.name, 1e3*r.seconds.Median, spread(trial.Paired(r.seconds, r.sequential)))
		}
	}
	return nil
}

// sweep varies k. Buckets leave k little to disorder, so it also runs a search
// with one bucket, in which only the ready-queue keeps order.
func (s study) sweep() error {
	var (
		ks     = []int{0, 16, 128, 1024, 16384, 131072}
		times  = &panels.Panel{Title: "Time", X: "k", Y: "milliseconds", LogY: true}
		wasted = &panels.Panel{Title: "Wasted work", X: "k", Y: "extra arcs, %"}
		figure = panels.Figure{
			Title: fmt.Sprintf("Power-law graph of %d vertices, %d workers (dashed: sequential)", s.vertices/4, s.workers),
			Rows:  [][]*panels.Panel{{times, wasted}},
		}
	)
	for _, line := range []string{"bfs", "sssp", "sssp -delta inf -max-weight 1"} {
		var runners []runner
		for _, k := range ks {
			runners = append(runners, s.program(fmt.Sprint("k = ", k), "%s -vertices %d -k %d -verify=%v", line, s.vertices/4, k, k == 0))
		}
		records, err := s.race(runners...)
		if err != nil {
			return err
		}
		figure.Keys = append(figure.Keys, line)
		fmt.Fprintf(s.out, "\n%-44s %8s  %-30s %s\n", line, "ms", "time over the sequential time", "work over the sequential work")
		for i, r := range records {
			k, sequential := float64(ks[i]), records[0].sequential
			fmt.Fprintf(s.out, "  %-42s %8.1f  %-30s %.3f\n", r.name, 1e3*r.seconds.Median, spread(trial.Paired(r.seconds, sequential)), r.work.Median)
			times.Add(line, panels.Solid, k, 1e3*r.seconds.Median)
			times.Add(line, panels.Dashed, k, 1e3*sequential.Median)
			wasted.Add(line, panels.Solid, k, 100*(r.work.Median-1))
		}
	}
	if s.plot == "" {
		return nil
	}
	return figure.Save(s.plot)
}
