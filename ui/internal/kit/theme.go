package kit

import (
	"image/color"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"github.com/tokentray/tokentray/internal/prefs"
)

// Our own colours, beside Fyne's.
const (
	ColorSidebar     fyne.ThemeColorName = "sidebar"
	ColorCard        fyne.ThemeColorName = "card"
	ColorWarningWash fyne.ThemeColorName = "warningWash"
	ColorErrorWash   fyne.ThemeColorName = "errorWash"
	ColorToast       fyne.ThemeColorName = "toast"
	ColorOnToast     fyne.ThemeColorName = "onToast"
	// ColorMuted is for text that matters less. Labels of low importance have it too.
	ColorMuted = theme.ColorNameDisabled
)

// A shade is a colour in the light and in the dark, as 0xRRGGBBAA.
type shade struct{ light, dark uint32 }

// palette keeps every text colour at a contrast of 4.5 or more on the backgrounds it is used on.
var palette = map[fyne.ThemeColorName]shade{
	theme.ColorNameBackground:          {0xFFFFFFFF, 0x171B22FF},
	theme.ColorNameOverlayBackground:   {0xFFFFFFFF, 0x222833FF},
	theme.ColorNameMenuBackground:      {0xFFFFFFFF, 0x262D39FF},
	theme.ColorNameHeaderBackground:    {0xF1F3F7FF, 0x11141AFF},
	ColorSidebar:                       {0xF1F3F7FF, 0x11141AFF},
	ColorCard:                          {0xF5F7FAFF, 0x1F252FFF},
	ColorWarningWash:                   {0xFFF4DEFF, 0x362B14FF},
	ColorErrorWash:                     {0xFDECECFF, 0x3A1F23FF},
	ColorToast:                         {0x1F2735FF, 0xE4E9F1FF},
	ColorOnToast:                       {0xFFFFFFFF, 0x171B22FF},
	theme.ColorNameForeground:          {0x1A2230FF, 0xE8ECF2FF},
	ColorMuted:                         {0x566276FF, 0xA0ABBCFF},
	theme.ColorNamePlaceHolder:         {0x6B7688FF, 0x8994A5FF},
	theme.ColorNamePrimary:             {0x2B58D4FF, 0x7CA2FFFF},
	theme.ColorNameHyperlink:           {0x2B58D4FF, 0x7CA2FFFF},
	theme.ColorNameForegroundOnPrimary: {0xFFFFFFFF, 0x0E1526FF},
	theme.ColorNameSuccess:             {0x126E44FF, 0x52CB8FFF},
	theme.ColorNameWarning:             {0x8F5200FF, 0xF2B74FFF},
	theme.ColorNameError:               {0xB92727FF, 0xFF8A8AFF},
	theme.ColorNameForegroundOnError:   {0xFFFFFFFF, 0x2A0D0DFF},
	theme.ColorNameButton:              {0xE5E9F0FF, 0x303846FF},
	theme.ColorNameDisabledButton:      {0xEEF1F5FF, 0x252B36FF},
	theme.ColorNameInputBackground:     {0xFFFFFFFF, 0x1C212AFF},
	theme.ColorNameInputBorder:         {0xB4BCCAFF, 0x525D70FF},
	theme.ColorNameSeparator:           {0xE0E4EBFF, 0x2B323EFF},
	theme.ColorNameSelection:           {0xD9E3FBFF, 0x27365AFF},
	theme.ColorNameFocus:               {0x5B87FF30, 0x7CA2FF28},
	theme.ColorNameHover:               {0x1A223010, 0xFFFFFF12},
	theme.ColorNameShadow:              {0x1A22302C, 0x00000066},
}

const sizeTag fyne.ThemeSizeName = "tag"

var sizes = map[fyne.ThemeSizeName]float32{
	sizeTag:                       10,
	theme.SizeNameText:            14,
	theme.SizeNameCaptionText:     12,
	theme.SizeNameSubHeadingText:  16,
	theme.SizeNameHeadingText:     20,
	theme.SizeNameInlineIcon:      18,
	theme.SizeNameInnerPadding:    7,
	theme.SizeNameLineSpacing:     2,
	theme.SizeNameInputRadius:     7,
	theme.SizeNameSelectionRadius: 8,
}

// appTheme follows the system's light or dark, unless the preferences choose one.
type appTheme struct {
	fyne.Theme
	choice string
}

// NewTheme returns the theme for a choice of the preferences.
func NewTheme(choice string) fyne.Theme { return appTheme{theme.DefaultTheme(), choice} }

func (t appTheme) Color(name fyne.ThemeColorName, variant fyne.ThemeVariant) color.Color {
	switch t.choice {
	case prefs.LightTheme:
		variant = theme.VariantLight
	case prefs.DarkTheme:
		variant = theme.VariantDark
	}
	s, ours := palette[name]
	if !ours {
		return t.Theme.Color(name, variant)
	}
	c := RGBA(s.dark)
	if variant == theme.VariantLight {
		c = RGBA(s.light)
	}
	if name == theme.ColorNameForeground {
		// Menus draw their shortcuts with the low byte of 95% of this alpha. Of a full one that
		// leaves a fifth, which nobody can read; of this one, which looks the same, 70%.
		const almostOpaque = 65400
		r, g, b, _ := c.RGBA()
		return color.RGBA64{R: uint16(r), G: uint16(g), B: uint16(b), A: almostOpaque}
	}
	return c
}

func (t appTheme) Font(style fyne.TextStyle) fyne.Resource {
	if style.Monospace {
		return codeFont()
	}
	return t.Theme.Font(style)
}

func (t appTheme) Size(name fyne.ThemeSizeName) float32 {
	if size, ours := sizes[name]; ours {
		return size
	}
	return t.Theme.Size(name)
}

// RGBA reads 0xRRGGBBAA.
func RGBA(c uint32) color.Color {
	return color.NRGBA{R: uint8(c >> 24), G: uint8(c >> 16), B: uint8(c >> 8), A: uint8(c)}
}
