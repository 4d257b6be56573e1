package kit

import "github.com/tokentray/tokentray/internal/base/lazy"

const rightToLeftWord = `[\p{Hebrew}\p{Arabic}\p{Syriac}\p{Thaana}\p{Nko}][\p{Hebrew}\p{Arabic}\p{Syriac}\p{Thaana}\p{Nko}\pM\x{200c}]*`

var rightToLeftWords = lazy.Regexp(rightToLeftWord + `( ` + rightToLeftWord + `)*`)

// LeftToRight prepares a line that may have Hebrew or Arabic in it for drawing. Fyne draws a line's runs
// from left to right, whichever way the line goes, so a space at the end of a right-to-left run would land
// on its far side. Invisible marks keep such spaces out of those runs.
func LeftToRight(text string) string {
	const mark, firstRightToLeft = "\u200e", 0x0590
	for _, r := range text {
		if r >= firstRightToLeft && r != '…' {
			return rightToLeftWords().ReplaceAllString(text, mark+"$0"+mark)
		}
	}
	return text
}
