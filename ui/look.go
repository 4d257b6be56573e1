package ui

import (
	"fmt"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"

	"github.com/tokentray/tokentray/ui/internal/kit"
)

// A look is how a status is shown: always by word and shape, so that colour is never the only sign.
type look struct {
	word  string
	shape fyne.Resource
	color fyne.ThemeColorName
}

func (l look) icon() fyne.Resource { return theme.NewColoredResource(l.shape, l.color) }

func lookOf(a accounts.Account, now time.Time) look {
	condition := present.ConditionOf(a, now)
	shown := func(shape fyne.Resource, color fyne.ThemeColorName) look {
		return look{string(condition), shape, color}
	}
	switch condition {
	case present.Opening:
		return shown(theme.MoreHorizontalIcon(), kit.ColorMuted)
	case present.Ready:
		return shown(theme.ConfirmIcon(), theme.ColorNameSuccess)
	case present.LoggingIn:
		return shown(theme.MoreHorizontalIcon(), theme.ColorNamePrimary)
	case present.Unchecked:
		return shown(theme.QuestionIcon(), kit.ColorMuted)
	case present.Impaired, present.CheckFailed:
		return shown(theme.InfoIcon(), theme.ColorNameWarning)
	case present.Retrying:
		return shown(theme.HistoryIcon(), theme.ColorNameWarning)
	case present.LoginFailed, present.LoginNeeded, present.Blocked:
		return shown(theme.WarningIcon(), theme.ColorNameWarning)
	case present.LoggedOut:
		return shown(theme.RadioButtonIcon(), kit.ColorMuted)
	case present.SecretsMissing, present.Incomplete:
		return shown(theme.DocumentCreateIcon(), theme.ColorNameWarning)
	default:
		return shown(theme.ErrorIcon(), theme.ColorNameError)
	}
}

// A step is the button for a [present.Step].
type step struct {
	caption string
	icon    fyne.Resource
	run     action
}

func nextStep(a accounts.Account, now time.Time) step {
	next := present.NextStep(a, now)
	button := func(icon fyne.Resource, run action) step { return step{string(next), icon, run} }
	switch next {
	case present.CopyToken:
		return button(theme.ContentCopyIcon(), sending(link.CopyToken))
	case present.CopyHeaders, present.CopyCookies, present.CopyURL:
		return button(theme.ContentCopyIcon(), sending(link.CopyHeaders))
	case present.LogIn:
		return button(theme.LoginIcon(), (*client).login)
	case present.OpenLoginPage:
		return button(theme.ComputerIcon(), sending(link.OpenLoginPage))
	case present.ResetSecrets:
		return button(theme.DeleteIcon(), (*client).resetSecrets)
	case present.FillInBlanks, present.FillInSecrets:
		return button(theme.DocumentCreateIcon(), (*client).fillIn)
	case present.EditSettings:
		return button(theme.DocumentCreateIcon(), (*client).edit)
	case present.OpenSettingsFile:
		return button(theme.FileTextIcon(), sending(link.OpenSettingsFile))
	default:
		return button(theme.MoreHorizontalIcon(), sending(link.LookAgain))
	}
}

// calmSpan leaves the seconds out until the last minute, so that a list of accounts does not flicker.
func calmSpan(d time.Duration) string {
	if d >= time.Minute && d < time.Hour {
		return fmt.Sprintf("%d min", d/time.Minute)
	}
	return present.Span(d)
}
