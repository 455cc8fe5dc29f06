package text

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestProgressShowsOnlyOnceDueAndIsErased(t *testing.T) {
	var out strings.Builder
	p := newProgress(strings.NewReader("1 2\n"), "dir/g", &out)
	p.size = 4
	for _, due := range []time.Time{time.Now().Add(time.Hour), {}} {
		p.due = due
		if _, err := p.Read(make([]byte, 1)); err != nil {
			t.Fatal(err)
		}
		p.erase()
	}
	const line = "reading g: 0 MB (50%)"
	if want := "\r" + line + "\r" + strings.Repeat(" ", len(line)) + "\r"; out.String() != want {
		t.Errorf("got %q, want %q", out.String(), want)
	}
}

func TestProgressIsOnlyForATerminal(t *testing.T) {
	file, err := os.Create(filepath.Join(t.TempDir(), "out"))
	if err != nil {
		t.Fatal(err)
	}
	if isTerminal(file) || isTerminal(io.Discard) || isTerminal(nil) {
		t.Error("progress would be written to something other than a terminal")
	}
	if err := file.Close(); err != nil {
		t.Fatal(err)
	}
}
