package tray

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math"
	"sync"
)

// MarkPNG is the red dot beside an item that is [Item.Marked]. It reads on light and on dark menus.
var MarkPNG = sync.OnceValue(func() []byte {
	const side, radius = 32, 10
	dot := image.NewNRGBA(image.Rect(0, 0, side, side))
	for y := range side {
		for x := range side {
			distance := math.Hypot(float64(x)+0.5-side/2, float64(y)+0.5-side/2)
			cover := min(max(radius+0.5-distance, 0), 1)
			dot.SetNRGBA(x, y, color.NRGBA{R: 0xE0, G: 0x31, B: 0x31, A: uint8(cover * math.MaxUint8)})
		}
	}
	var file bytes.Buffer
	_ = png.Encode(&file, dot) // writing to memory cannot fail
	return file.Bytes()
})
