package source

import (
	"fmt"
	"strings"

	"github.com/tokentray/tokentray/flows"
)

// MaxFile is the size in bytes of the largest file that is read.
const MaxFile = 64 << 20

// The limits on what one file holds.
const (
	MaxAccounts = 5000
	// These two are for TOML and YAML, whose parsers need many times the time and memory of JSON's.
	MaxSlowText   = 16 << 20
	MaxSlowValues = 500_000

	// MaxValues bounds the memory that parsed JSON takes.
	MaxValues = 4_000_000
	// maxAliased bounds what YAML aliases repeat, which can grow exponentially.
	maxAliased = 100_000
)

// PastLimit refuses the file at path. The complaint names the limit.
func PastLimit(path, complaint string) error {
	return flows.Invalid.New(path+" "+complaint, "check that it is the right file, or export a smaller part")
}

// TooLarge refuses a file past [MaxFile].
func TooLarge(path string) error {
	return PastLimit(path, fmt.Sprintf("is larger than the limit of %d MiB", MaxFile>>20))
}

// TooManyAccounts refuses a file past [MaxAccounts].
func TooManyAccounts(path string) error {
	return PastLimit(path, fmt.Sprintf("has more than the limit of %d accounts", MaxAccounts))
}

// CheckSlowText refuses text that is too large for a syntax that is slow to parse.
func CheckSlowText(syntax, path, text string) error {
	switch {
	case len(text) > MaxSlowText:
		return PastLimit(path, fmt.Sprintf("is larger than the limit of %d MiB for %s", MaxSlowText>>20, syntax))
	case strings.Count(text, "\n")+strings.Count(text, ",") > MaxSlowValues:
		return PastLimit(path, fmt.Sprintf("has more than the limit of %d lines and commas for %s", MaxSlowValues, syntax))
	}
	return nil
}

// TooDeep refuses a file past [flows.MaxNesting].
func TooDeep(path string) error {
	return PastLimit(path, fmt.Sprintf("nests deeper than the limit of %d levels", flows.MaxNesting))
}
