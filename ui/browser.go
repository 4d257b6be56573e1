package ui

import (
	"fyne.io/fyne/v2/theme"

	"github.com/tokentray/tokentray/accounts"
	"github.com/tokentray/tokentray/internal/link"
	"github.com/tokentray/tokentray/internal/present"
)

func (c *client) loginSeparately(account accounts.Account) { c.loginBy(link.LogInSeparately, account) }

func separateLogin() step {
	return step{present.LogInSeparately, theme.LoginIcon(), (*client).loginSeparately}
}

// usualLogin is for an account whose separate window cannot be opened.
func usualLogin() step {
	return step{"Log in with your usual browser", theme.LoginIcon(), func(c *client, a accounts.Account) { c.loginBy(link.LogInAsUsual, a) }}
}
