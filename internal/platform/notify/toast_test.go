package notify

import (
	"encoding/xml"
	"slices"
	"testing"
)

const awkward = `<b>R&D</b> "$(x)" \n 令牌`

func TestAToastKeepsTextAsTextAndOnlyANoticeStays(t *testing.T) {
	for _, kind := range []kind{notice, confirmation, report} {
		brief := kind == confirmation
		var toast struct {
			Scenario string     `xml:"scenario,attr"`
			Lines    []string   `xml:"visual>binding>text"`
			Buttons  []struct{} `xml:"actions>action"`
		}
		lines := []string{"-" + awkward, "</text>\n" + awkward}
		err := xml.Unmarshal([]byte(message{title: lines[0], text: lines[1], kind: kind}.toastXML()), &toast)
		if stays := toast.Scenario == "reminder" && len(toast.Buttons) > 0; err != nil || !slices.Equal(toast.Lines, lines) || stays == brief {
			t.Errorf("where brief is %v: %+v, %v", brief, toast, err)
		}
	}
}
