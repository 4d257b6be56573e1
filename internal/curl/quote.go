package curl

import (
	"slices"
	"strings"
	"unicode"
)

func quotePOSIX(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }

// quotePowerShell doubles the curly single quotes too, which PowerShell takes for straight ones.
func quotePowerShell(text string) string {
	return "'" + strings.NewReplacer("'", "''", "‘", "‘‘", "’", "’’", "‚", "‚‚", "‛", "‛‛").Replace(text) + "'"
}

// forPowerShell has to get around a change in PowerShell 7.3: earlier versions mangle a program's
// arguments that have double quotes, and the escaping that helps there is wrong afterwards. Such a
// request is piped to curl as a configuration file, which all versions pass on unchanged. So is one
// with line ends, which a console changes, or with accents, which arguments lose to the code page.
func forPowerShell(options []option) string {
	if !slices.ContainsFunc(options, func(o option) bool { return !survivesAsArgument(o.value) }) {
		return line("curl.exe", options, quotePowerShell)
	}
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "\r", `\r`, "\t", `\t`)
	lines := make([]string, len(options))
	for i, o := range options {
		if lines[i] = o.name; o.value != "" {
			lines[i] += ` "` + escape.Replace(o.value) + `"`
		}
		lines[i] = quotePowerShell(lines[i])
	}
	command := strings.Join(lines, ", ") + " | curl.exe --config -"
	if !isASCII(command) { // Windows PowerShell pipes ASCII
		command = "$OutputEncoding = [Text.UTF8Encoding]::new($false); " + command
	}
	return command
}

func survivesAsArgument(text string) bool {
	return isASCII(text) && !strings.ContainsAny(text, "\"\r\n\t") && !strings.HasSuffix(text, `\`)
}

func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII })
}

// quoteCmd quotes twice: for the C runtime that splits curl's command line, and then, with carets,
// for cmd, which so never sees a quoted stretch of its own.
func quoteCmd(text string) string {
	var out strings.Builder
	var previous rune
	for _, c := range quoteWindows(text) {
		switch {
		case c == '\n':
			out.WriteString("^\n")
		case strings.ContainsRune(`"^&|<>()%!`, c), previous == '%', previous == '!':
			// A % cannot be escaped, but a caret after it spoils the variable's name.
			out.WriteByte('^')
		}
		out.WriteRune(c)
		previous = c
	}
	return out.String()
}

// quoteWindows doubles the backslashes that come before a double quote, and no others.
func quoteWindows(text string) string {
	var out strings.Builder
	backslashes := 0
	for _, c := range text {
		if c == '"' {
			out.WriteString(strings.Repeat(`\`, backslashes+1))
		}
		if backslashes++; c != '\\' {
			backslashes = 0
		}
		out.WriteRune(c)
	}
	return `"` + out.String() + strings.Repeat(`\`, backslashes) + `"`
}
