package kit

import (
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"github.com/tokentray/tokentray/internal/prefs"
)

func TestStyledTextBreaksOnlyAtSpacesAndFitsAtEveryWidth(t *testing.T) {
	test.NewTempApp(t).Settings().SetTheme(NewTheme(prefs.SystemTheme))
	const words = "To look around first, click Try the demo, or run tokenctl demo."
	page := Markdown([]byte("To look around first, click **Try the demo**, or run `tokenctl demo`."), nil)
	rich := page.Objects[0].(*fyne.Container).Objects[0].(*widget.RichText)
	for width := float32(500); width > 90; width -= 3 {
		page.Resize(fyne.NewSize(width, 400))
		if got := strings.ReplaceAll(rich.String(), "\n", " "); got != words {
			t.Fatalf("at %g the text is %q", width, rich.String())
		}
		needed := rich.MinSize().Width - 2*theme.InnerPadding()
		if needed > width+1 || strings.Contains(rich.String(), "\n") && needed < width/3 {
			t.Fatalf("at %g it takes %g: %q", width, needed, rich.String())
		}
	}
}
