package explore

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"runtime/debug"
	"strings"
	"testing"
	"time"
)

// A Case is a program, and the search to make of it.
type Case struct {
	Name    string
	Search  Search
	Program func()
}

// Check runs each case as a subtest. Together they take the given share of
// LEEWAY_LONG, so a package's shares should add up to one.
func Check(t *testing.T, share float64, cases ...Case) {
	t.Helper()
	long, err := longForm()
	if err != nil {
		t.Fatal(err)
	}
	end := time.Now().Add(time.Duration(share * float64(long)))
	for i, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			if text := os.Getenv("LEEWAY_SCHEDULE"); text != "" {
				c.replay(t, text)
				return
			}
			var deadline time.Time
			if long > 0 {
				deadline = time.Now().Add(time.Until(end) / time.Duration(len(cases)-i))
			}
			c.search(t, deadline)
		})
	}
}

func longForm() (time.Duration, error) {
	text := os.Getenv("LEEWAY_LONG")
	if text == "" {
		return 0, nil
	}
	long, err := time.ParseDuration(text)
	if err != nil || long < 0 {
		return 0, fmt.Errorf("LEEWAY_LONG is %q; it must be a duration, such as 5m", text)
	}
	return long, nil
}

func (c Case) search(t *testing.T, deadline time.Time) {
	// Runs make garbage fast and keep almost none, so the default pace would
	// spend most of the time collecting.
	defer debug.SetGCPercent(debug.SetGCPercent(800))
	found := c.Search.explore(c.Program, deadline)
	if found.fault == "" {
		t.Logf("%s: %v", c.Name, found)
		return
	}
	again := replay(found.witness, c.Program)
	if again.failure != found.fault {
		t.Errorf("a replay ended differently, with %q", again.failure)
	}
	t.Fatalf("%s\nin schedule %d, which ended:\n%s\nTo replay it:\n%s",
		found.fault, found.schedules, again.trace.tail(30), replayCommand(t.Name(), found.witness))
}

func (c Case) replay(t *testing.T, text string) {
	s, err := parseSchedule(text)
	if err != nil {
		t.Fatalf("LEEWAY_SCHEDULE: %v", err)
	}
	r := replay(s, c.Program)
	if t.Logf("steps:\n%s", r.trace.tail(math.MaxInt)); r.failure != "" {
		t.Fatal(r.failure)
	}
}

// replayCommand returns a shell command that works anywhere in the module.
func replayCommand(test string, s schedule) string {
	pkg, tags := ".", ""
	if info, ok := debug.ReadBuildInfo(); ok {
		pkg = strings.TrimSuffix(info.Path, ".test")
		for _, setting := range info.Settings {
			if setting.Key == "-tags" {
				tags = " -tags " + setting.Value
			}
		}
	}
	pattern := "^" + strings.ReplaceAll(regexp.QuoteMeta(test), "/", "$/^") + "$"
	pattern = strings.ReplaceAll(pattern, "'", `'\''`)
	return fmt.Sprintf("LEEWAY_SCHEDULE=%s go test%s -run '%s' %s", s, tags, pattern, pkg)
}
