package notify

import (
	"cmp"
	"errors"
	"time"
	"unicode/utf16"

	"github.com/tokentray/tokentray/internal/platform/internal/win32"
)

var loadIcon = win32.User32.NewProc("LoadIconW")

const (
	noticeIcon, confirmationIcon, reportIcon = 1, 2, 3
	confirmationLasts                        = 5 * time.Second

	iconMessage                  = 0x8000         // WM_APP
	iconClicked, balloonClicked  = 0x0202, 0x0405 // WM_LBUTTONUP, NIN_BALLOONUSERCLICK
	warningImage, infoImage      = 32515, 32516   // IDI_WARNING, IDI_INFORMATION
	warningBalloon, quietBalloon = 0x02, 0x11     // NIIF_WARNING, NIIF_INFO | NIIF_NOSOUND
)

// balloons hang from taskbar icons of their own, since systray does not share its icon. That of a
// notice stays until it is clicked, with the text as its tooltip.
type balloons struct {
	window win32.Window
	expiry *time.Timer // of the confirmation
}

func (b *balloons) show(m message) (err error) {
	if b.window == 0 {
		if b.window, err = win32.Listen(dismissOnClick); err != nil {
			return err
		}
	}
	icon := win32.Icon{
		Window: b.window, ID: noticeIcon, Message: iconMessage, BalloonFlags: warningBalloon,
		Has: win32.HasMessage | win32.HasImage | win32.HasTip | win32.HasBalloon,
	}
	image := uintptr(warningImage)
	if m.kind == report {
		icon.ID = reportIcon
	}
	if m.quiet { // only the tooltip changes
		icon.Has &^= win32.HasBalloon
	}
	if m.kind == confirmation {
		icon.ID, icon.BalloonFlags, image = confirmationIcon, quietBalloon, infoImage
		b.stopExpiry()
		b.expiry = time.AfterFunc(confirmationLasts, (&win32.Icon{Window: b.window, ID: confirmationIcon}).Delete)
	}
	icon.Image, _, _ = loadIcon.Call(0, image)
	fill(icon.Tip[:], m.title+"\n"+m.text)
	fill(icon.BalloonTitle[:], m.title)
	fill(icon.BalloonText[:], cmp.Or(m.text, " ")) // without a text there is no balloon
	if icon.Delete(); !icon.Add() {
		return errors.New("the taskbar refused a balloon")
	}
	return nil
}

func dismissOnClick(w win32.Window, message uint32, id, event uintptr) {
	if message == iconMessage && (event == iconClicked || event == balloonClicked) {
		(&win32.Icon{Window: w, ID: uint32(id)}).Delete()
	}
}

func (b *balloons) withdrawReport() {
	if b.window != 0 {
		(&win32.Icon{Window: b.window, ID: reportIcon}).Delete()
	}
}

func (b *balloons) stopExpiry() {
	if b.expiry != nil {
		b.expiry.Stop()
	}
}

func (b *balloons) close() {
	if b.window == 0 {
		return
	}
	b.stopExpiry()
	for _, id := range []uint32{noticeIcon, confirmationIcon, reportIcon} {
		(&win32.Icon{Window: b.window, ID: id}).Delete()
	}
	b.window.Close()
	b.window = 0
}

// fill writes as much of the text as fits before the closing NUL.
func fill(field []uint16, text string) {
	units := utf16.Encode([]rune(text))
	if len(units) >= len(field) {
		units = units[:len(field)-2]
		if last := units[len(units)-1]; last >= 0xD800 && last < 0xDC00 { // half of a pair
			units = units[:len(units)-1]
		}
		units = append(units, '…')
	}
	copy(field, units)
}
