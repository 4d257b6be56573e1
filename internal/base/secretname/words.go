package secretname

import (
	"strings"
	"unicode"
)

// IsWords reports whether text reads as a message, such as "This field is required.", and not as a
// token or a key.
func IsWords(text string) bool {
	const longestAlone, longestInSentence = 12, 24
	words := strings.Fields(text)
	longest := longestInSentence
	if len(words) == 1 {
		longest = longestAlone
	}
	for _, word := range words {
		if !isWord(strings.TrimFunc(word, unicode.IsPunct), longest) {
			return false
		}
	}
	return len(words) > 0
}

func isWord(word string, longest int) bool {
	const longestNumber, longestInCapitals = 3, 8
	isBeyondLatin := func(r rune) bool { return r > unicode.MaxLatin1 && unicode.IsLetter(r) }
	isOdd := func(r rune) bool { return !unicode.IsLetter(r) && !strings.ContainsRune("'’_-", r) }
	switch {
	case strings.Trim(word, "0123456789") == "":
		return len(word) <= longestNumber
	case strings.ContainsFunc(word, isBeyondLatin): // some scripts have no spaces, and no token is written in them
		return true
	case strings.ContainsFunc(word, isOdd):
		return false
	case word == strings.ToUpper(word):
		return len(word) <= longestInCapitals
	}
	letters := []rune(word)
	return len(letters) <= longest && !strings.ContainsFunc(string(letters[1:]), unicode.IsUpper)
}
