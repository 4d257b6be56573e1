package login

import (
	"context"
	"strings"

	"github.com/tokentray/tokentray/flows"
	"github.com/tokentray/tokentray/internal/base/plain"
)

// AskCode is for the flows whose login has a one-time code.
func (p person) AskCode(ctx context.Context) (string, error) { return p.askCode(ctx) }

func (ls *Logins) askCode(ctx context.Context, l *login, options Options) (string, error) {
	ls.prompt(l, flows.Prompt{Return: flows.ByCode}, options)
	select {
	case code := <-l.code:
		ls.mu.Lock()
		l.prompt = nil
		ls.mu.Unlock()
		ls.log.Changed(l.of.Name)
		return code, nil
	case <-ctx.Done():
		return "", context.Cause(ctx)
	}
}

// takeCode drops spaces, since apps show a code in groups. It may have letters, as a recovery code does.
func (l *login) takeCode(text string) error {
	const longest = 100
	code := strings.Join(strings.Fields(flows.Trim(text)), "")
	if code == "" || len(code) > longest || strings.ContainsFunc(code, plain.IsControl) {
		return flows.Invalid.New("that is not a one-time code", "enter the code alone")
	}
	select {
	case l.code <- code:
		return nil
	default:
		return flows.Failed.New("the login has its code already", "wait for the result")
	}
}
