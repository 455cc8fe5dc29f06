package panels

import (
	"bytes"
	"encoding/xml"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func figureOf(p *Panel) Figure { return Figure{"title", []string{"a"}, [][]*Panel{{p}}} }

func TestZerosHaveAPlaceOnLogarithmicAxes(t *testing.T) {
	p, path := &Panel{LogY: true, Floor: 0.1}, filepath.Join(t.TempDir(), "new", "f.svg")
	p.Add("a", Solid, 0, 0)
	p.Add("a", Solid, 30_000, 50)
	if err := figureOf(p).Save(path); err != nil {
		t.Fatal(err)
	}
	svg, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if err := xml.Unmarshal(svg, new(struct{})); err != nil {
		t.Error(err)
	}
	for _, label := range []string{">0<", ">30k<", ">≤0.1<", ">100<"} {
		if !bytes.Contains(svg, []byte(label)) {
			t.Errorf("there is no label %s", label)
		}
	}
}

func TestWhatCannotBeDrawnIsAnError(t *testing.T) {
	for want, fill := range map[string]func(*Panel){
		"nothing to draw":   func(*Panel) {},
		"not in the legend": func(p *Panel) { p.Add("b", Solid, 1, 1) },
		"logarithmic axis":  func(p *Panel) { p.Add("a", Solid, 1, 0) },
	} {
		p := &Panel{LogY: true}
		fill(p)
		if err := figureOf(p).Save(filepath.Join(t.TempDir(), "f.svg")); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
