//go:build e2e

package rig

import (
	"encoding/binary"
	"fmt"
	"image"
	"image/color"
	"os"
	"strings"
	"time"
)

// Window returns the ID of the visible window whose title has TokenTray in it, or "".
func (d *Desktop) Window() string {
	out, _ := d.Command("xdotool", "search", "--onlyvisible", "--name", "TokenTray").Output() // it fails when there is none
	id, _, _ := strings.Cut(string(out), "\n")
	return id
}

// AwaitWindow waits for the window, and gives it the keyboard.
func (d *Desktop) AwaitWindow() {
	Await("the window is shown", func() bool { return d.Window() != "" })
	d.Run("xdotool", "windowactivate", "--sync", d.Window())
}

// Press presses keys such as "ctrl+n" or "Return", one after the other.
func (d *Desktop) Press(keys ...string) {
	d.Run("xdotool", append([]string{"key", "--delay", "200"}, keys...)...)
}

// AwaitRedraw does something, and waits until the window has shown the result and has come to rest.
func (d *Desktop) AwaitRedraw(action func()) {
	area := d.Bounds()
	last := d.Capture(area)
	hasChanged := func() bool {
		const caret = 1000 // more bytes than a blinking caret changes
		now, changed := d.Capture(area), 0
		for i := range now.Pix {
			if now.Pix[i] != last.Pix[i] {
				changed++
			}
		}
		last = now
		return changed > caret
	}
	action()
	Await("the window changes", hasChanged)
	Await("the window rests", func() bool {
		time.Sleep(2 * time.Second)
		return !hasChanged()
	})
}

// Type types text.
func (d *Desktop) Type(text string) { d.Run("xdotool", "type", "--delay", "30", "--", text) }

// Clipboard returns what another program would paste.
func (d *Desktop) Clipboard() string {
	out, _ := d.Command("xclip", "-out", "-selection", "clipboard").Output() // it fails when nobody has copied
	return string(out)
}

// Bounds is where the window's content is on the screen.
func (d *Desktop) Bounds() image.Rectangle {
	// xdotool counts the frame twice in a window's position, so the pointer is asked instead.
	var corner, size image.Point
	Must(fmt.Sscanf(d.Run("xdotool", "mousemove", "--window", d.Window(), "0", "0", "getmouselocation"), "x:%d y:%d", &corner.X, &corner.Y))
	_, geometry, _ := strings.Cut(d.Run("xdotool", "mousemove", "0", "0", "getwindowgeometry", d.Window()), "Geometry: ")
	Must(fmt.Sscanf(geometry, "%dx%d", &size.X, &size.Y))
	return image.Rectangle{corner, corner.Add(size)}
}

// Capture copies part of the screen out of the file that Xvfb draws into, which is in XWD format.
func (d *Desktop) Capture(area image.Rectangle) *image.NRGBA {
	file := Must(os.Open(d.Path("Xvfb_screen0")))
	defer file.Close()
	var header [25]uint32
	Check(binary.Read(file, binary.BigEndian, &header))
	const colorSize, pixelSize = 12, 4
	pixelsAt, stride := int(header[0]+header[19]*colorSize), int(header[12])

	picture := image.NewNRGBA(image.Rectangle{Max: area.Size()})
	line := make([]byte, area.Dx()*pixelSize)
	for y := range area.Dy() {
		Must(file.ReadAt(line, int64(pixelsAt+(area.Min.Y+y)*stride+area.Min.X*pixelSize)))
		for x := range area.Dx() {
			bgr := line[x*pixelSize:]
			picture.SetNRGBA(x, y, color.NRGBA{R: bgr[2], G: bgr[1], B: bgr[0], A: 0xFF})
		}
	}
	return picture
}
