// Package machine describes the machine that a benchmark runs on.
package machine

import (
	"fmt"
	"os"
	"runtime"
	"strings"

	"github.com/leeway/leeway/numa"
)

// Info is what does not change during a run.
type Info struct {
	CPU        string `json:"cpu"`
	Topology   string `json:"topology"`
	System     string `json:"system"`
	Go         string `json:"go"`
	GOMAXPROCS int    `json:"gomaxprocs"`
}

// Describe returns this machine's Info.
func Describe() Info {
	info := Info{
		CPU: model(), Topology: fmt.Sprint(runtime.NumCPU(), " CPUs"),
		System: runtime.GOOS + "/" + runtime.GOARCH, Go: runtime.Version(), GOMAXPROCS: runtime.GOMAXPROCS(0),
	}
	if t, err := numa.Detect(); err == nil {
		info.Topology = t.String()
	}
	return info
}

func (i Info) String() string {
	return fmt.Sprintf("%s; %s; %s; %s; GOMAXPROCS %d", i.CPU, i.Topology, i.System, i.Go, i.GOMAXPROCS)
}

func model() string {
	text, _ := os.ReadFile("/proc/cpuinfo") // absent outside Linux
	for line := range strings.Lines(string(text)) {
		if key, value, ok := strings.Cut(line, ":"); ok && strings.TrimSpace(key) == "model name" {
			return strings.TrimSpace(value)
		}
	}
	return "unknown CPU"
}
