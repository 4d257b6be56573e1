package kit

import (
	"fmt"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/test"
)

func viewing(t testing.TB, text string) *Viewer {
	test.NewTempApp(t).Settings().SetTheme(NewTheme(""))
	v := NewViewer(func() float32 { return 300 })
	window := test.NewTempWindow(t, container.NewStack(v))
	window.Resize(fyne.NewSize(500, 300))
	v.Set(NewDocument(text))
	return v
}

func drawnRows(v *Viewer) []string {
	var rows []string
	for _, object := range test.WidgetRenderer(v).Objects() {
		if row, ok := object.(*canvas.Text); ok {
			rows = append(rows, row.Text)
		}
	}
	return rows
}

func numberedLines(n int) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, "line %d.\n", i)
	}
	return text.String()
}

func copied(v *Viewer) string {
	clipboard := test.NewClipboard()
	v.TypedShortcut(&fyne.ShortcutCopy{Clipboard: clipboard})
	return clipboard.Content()
}

func TestOnlyWhatIsInSightIsDrawnAndTheEndCanBeReached(t *testing.T) {
	for _, text := range []string{numberedLines(200_000) + "§", strings.Repeat("aé語", 300_000) + "§"} {
		v := viewing(t, text)
		v.TypedKey(&fyne.KeyEvent{Name: fyne.KeyEnd})
		drawn := strings.Join(drawnRows(v), "")
		if len(drawn) > 4000 || !strings.HasSuffix(drawn, "§") {
			t.Errorf("%d bytes are drawn: %.4000s", len(drawn), drawn)
		}
	}
}

func TestRowsHoldTheWholeTextAndBreakBetweenCharacters(t *testing.T) {
	v := viewing(t, "abcdé\n\nabcdef語語語\ta\x1b\xff")
	v.starts = v.document.rows(5)
	var rows []string
	for i := range v.starts {
		rows = append(rows, v.row(i))
	}
	if got, want := strings.Join(rows, "|"), "abcdé||abcde|f語語|語   | a\uFFFD"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestFindIgnoresCaseAndGoesRound(t *testing.T) {
	v := viewing(t, "İ Zürich\n"+numberedLines(1000)+"ZÜRICH\n"+numberedLines(1000)+"zürich")
	for _, step := range []struct {
		direction Direction
		number    int
		selected  string
	}{{Here, 1, "Zürich"}, {Here, 1, "Zürich"}, {Next, 2, "ZÜRICH"}, {Next, 3, "zürich"}, {Next, 1, "Zürich"}, {Previous, 3, "zürich"}} {
		match := v.Find("zÜrich", step.direction)
		isDrawn := strings.Contains(strings.Join(drawnRows(v), ""), step.selected)
		if match.Number != step.number || match.Total != 3 || copied(v) != step.selected || !isDrawn {
			t.Fatalf("want %v; got %v with %q selected", step, match, copied(v))
		}
	}
	if match := v.Find("Bern", Here); match.Total != 0 || copied(v) != "" {
		t.Errorf("got %v with %q selected", match, copied(v))
	}
}

func TestTheMouseSelectsTextAndMovesTheScrollBar(t *testing.T) {
	v := viewing(t, "{\n  \"id\": \"a1-b2\"\n"+numberedLines(1000))
	at := func(row, column int) fyne.PointEvent {
		x := measureCode(strings.Repeat("M", column)).Width
		return fyne.PointEvent{Position: fyne.NewPos(viewerPadding+x, viewerPadding+(float32(row)+0.5)*rowHeight())}
	}
	v.DoubleTapped(new(at(1, 11)))
	if got := copied(v); got != "a1-b2" {
		t.Errorf("a double click selects %q", got)
	}
	v.MouseDown(&desktop.MouseEvent{PointEvent: at(2, 4)})
	v.Dragged(&fyne.DragEvent{PointEvent: at(1, 8)})
	if got := copied(v); got != "\"a1-b2\"\nline" {
		t.Errorf("a drag selects %q", got)
	}
	v.MouseDown(&desktop.MouseEvent{PointEvent: fyne.PointEvent{Position: fyne.NewPos(v.Size().Width-2, 10)}})
	v.Dragged(&fyne.DragEvent{PointEvent: at(100, 0)})
	if !strings.Contains(v.InSight(), "line 999.") {
		t.Errorf("at the end of the bar is %q", v.InSight())
	}
}

func TestAResizeKeepsThePlace(t *testing.T) {
	v := viewing(t, strings.Repeat("x", 50_000)+"\nhere\n"+strings.Repeat("y", 50_000))
	v.Find("here", Here)
	v.scrollTo(rowAt(v.starts, v.anchor))
	v.Resize(fyne.NewSize(300, 300))
	if got := drawnRows(v)[0]; got != "here" {
		t.Errorf("the first row is %q", got)
	}
}

// BenchmarkViewer measures what is done on the UI thread for a text of 10 MB.
func BenchmarkViewer(b *testing.B) {
	for name, text := range map[string]string{"short lines": numberedLines(800_000), "one line": strings.Repeat("line 7799.", 1_000_000)} {
		v := viewing(b, text)
		for step, run := range map[string]func(){
			"set":    func() { v.Set(v.document) },
			"scroll": func() { v.scrollTo((v.top + 3) % v.lastTop()) },
			"find":   func() { v.Find("7799", Next) },
		} {
			b.Run(name+"/"+step, func(b *testing.B) {
				for b.Loop() {
					run()
				}
			})
		}
	}
}
