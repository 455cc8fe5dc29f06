package explore

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

func TestPrintedCommandReplaysTheFailure(t *testing.T) {
	const child = "LEEWAY_EXPLORE_CHILD"
	if os.Getenv(child) != "" {
		Check(t, 1,
			Case{"sound", Exhaustive(1), twice(incLockFree)},
			Case{"racy (k=1)", Seeded(200), twice(incRacy)})
		return
	}
	for _, tool := range []string{"sh", "go"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skip(err)
		}
	}
	failing := func(name string, args ...string) string {
		cmd := exec.CommandContext(t.Context(), name, args...)
		cmd.Env = append(os.Environ(), child+"=1", "LEEWAY_LONG=", "LEEWAY_SCHEDULE=")
		out, err := cmd.CombinedOutput()
		if err == nil || !strings.Contains(string(out), "lost update") {
			t.Fatalf("%s did not report the lost update: %v\n%s", cmd, err, out)
		}
		return string(out)
	}
	report := failing(os.Args[0], "-test.run=^"+t.Name()+"$")
	command := regexp.MustCompile(`LEEWAY_SCHEDULE=.*`).FindString(report)
	replayed := failing("sh", "-c", command)

	step := regexp.MustCompile(`\d+  thread \d+ .*explore_test.go:\d+`)
	want, got := step.FindAllString(report, -1), step.FindAllString(replayed, -1)
	if len(want) < 4 || strings.Join(got, "\n") != strings.Join(want, "\n") {
		t.Errorf("the replay took other steps:\n%s\nafter:\n%s", replayed, report)
	}
}

func TestLongFormMustBeADuration(t *testing.T) {
	for _, text := range []string{"1", "yes", "-5m"} {
		t.Setenv("LEEWAY_LONG", text)
		if _, err := longForm(); err == nil || !strings.Contains(err.Error(), text) {
			t.Errorf("LEEWAY_LONG=%s gives %v", text, err)
		}
	}
}
