package oauth1

// escape percent-encodes as section 3.6 says, which no function of net/url does.
func escape(text string) string {
	for i := range len(text) {
		if !unreserved(text[i]) {
			return string(appendEscaped(make([]byte, 0, 3*len(text)), text))
		}
	}
	return text
}

func appendEscaped(out []byte, text string) []byte {
	const digits = "0123456789ABCDEF"
	for i := range len(text) {
		if c := text[i]; unreserved(c) {
			out = append(out, c)
		} else {
			out = append(out, '%', digits[c>>4], digits[c&0xF])
		}
	}
	return out
}

func unreserved(c byte) bool {
	return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' || c == '-' || c == '.' || c == '_' || c == '~'
}
