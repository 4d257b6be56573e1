// Package script looks through the JavaScript of API clients for the few idioms that tell where a
// login's reply has its token. It runs nothing.
//
// It uses patterns and not a parser. A script that they cannot follow costs little, since the first
// login looks for the token anyway, and a parser would give up on a script with one mistake in it.
package script

import (
	"slices"
	"strings"

	"github.com/tokentray/tokentray/internal/base/lazy"
)

const (
	maxScript = 32 << 10 // no script that keeps a token is longer
	maxSteps  = 6        // from one JavaScript variable to the next
	maxSets   = 50
)

// A Store is a part of a reply that is put in a collection's variable.
type Store struct {
	Variable string
	Path     string // as token_path has it; "" if it is the whole body, or cannot be told
	Prefix   string // put before it, such as "Bearer "
}

var (
	// A string is matched too, so that "*/*" and "https://" do not begin a comment.
	comment = lazy.Regexp(`"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\x60[^\x60]*\x60|//.*|/\*(?s:.*?)\*/`)
	set     = lazy.Regexp(`(?:\.(?:environment|baseEnvironment|globals?|collectionVariables|variables)\.set|postman\.set\w+Variable|` +
		`bru\.set\w*Var)` +
		`\(\s*["'\x60]([^"'\x60\n]+)["'\x60]\s*,\s*`)
	assignment    = lazy.Regexp(`(?m)(?:^|[\s;{(])([A-Za-z_$][\w$]*)\s*=\s*([^=>\s][^;\n]*)`)
	destructuring = lazy.Regexp(`(?:var|let|const)\s*\{([^{}]*)\}\s*=\s*([^;\n]+)`)
	prefixed      = lazy.Regexp(`^(?:["'](\w+ )["']\s*\+\s*(.+)|\x60(\w+ )?\$\{(.+)\}\x60)$`)
	wholeReply    = lazy.Regexp(`^(?:(?:pm|insomnia)\.response\.(?:json|text)\(\)|JSON\.parse\((?i:[\w.]*(?:res|body)[\w.]*(?:\(\))?)\)|` +
		`responseBody|` +
		`res(?:ponse)?\.body|res\.getBody\(\)|\$?res\.data)`)
	replyHeader = lazy.Regexp(`^(?:[\w.]+\.headers\.(?:get|valueOf)\(|postman\.getResponseHeader\(|res\.getHeader\(|` +
		`res\.headers\??[.\[])["']?([\w-]+)`)
	step        = lazy.Regexp(`^(?:\??\.([\w$]+)|(?:\?\.)?\[\s*["']?([^"'\]]+)["']?\s*\])`)
	identifier  = lazy.Regexp(`^[A-Za-z_$][\w$]*`)
	alternative = lazy.Regexp(`\|\||\?\?`)
	sends       = lazy.Regexp(`sendRequest\s*\(|\baxios\b|\bfetch\s*\(`)
	signs       = lazy.Regexp(`CryptoJS\.(?:Hmac|SHA|MD5|AES)|\.sign\(|createH(?:mac|ash)\(`)
	aboutToken  = lazy.Regexp(`(?i)token|jwt|grant_type`)
)

// Stores lists the variables that a script sets after a reply has come.
func Stores(code string) []Store {
	code = tidy(code)
	r := reader{}
	for _, match := range assignment().FindAllStringSubmatch(code, -1) {
		r.define(match[1], match[2])
	}
	for _, match := range destructuring().FindAllStringSubmatch(code, -1) {
		for member := range strings.SplitSeq(match[1], ",") {
			from, to, renamed := strings.Cut(member, ":")
			if !renamed {
				to = from
			}
			r.define(strings.TrimSpace(to), strings.TrimSpace(match[2])+"."+strings.TrimSpace(from))
		}
	}
	var stores []Store
	for _, at := range set().FindAllStringSubmatchIndex(code, maxSets) {
		if store, fromReply := r.read(argument(code[at[1]:]), 0); fromReply {
			store.Variable = code[at[2]:at[3]]
			stores = append(stores, store)
		}
	}
	return stores
}

// Expression reads one that Bruno evaluates after a reply.
func Expression(code string) (_ Store, fromReply bool) {
	return reader{}.read(code[:min(len(code), maxScript)], 0)
}

// FetchesToken reports whether a script sends a request of its own that seems to be for a token.
func FetchesToken(code string) bool {
	if !strings.Contains(code, "sendRequest") && !strings.Contains(code, "axios") && !strings.Contains(code, "fetch") {
		return false
	}
	code = tidy(code)
	return sends().MatchString(code) && aboutToken().MatchString(code)
}

// Signs reports whether a script signs, hashes or encrypts something.
func Signs(code string) bool { return signs().MatchString(tidy(code)) }

// Sets lists the variables that a script sets, whatever to.
func Sets(code string) []string {
	var names []string
	for _, match := range set().FindAllStringSubmatch(tidy(code), maxSets) {
		names = append(names, match[1])
	}
	return names
}

func tidy(code string) string {
	return comment().ReplaceAllStringFunc(code[:min(len(code), maxScript)], func(match string) string {
		if match[0] == '/' {
			return ""
		}
		return match
	})
}

// argument returns code up to the end of the call's argument that it starts with.
func argument(code string) string {
	depth := 0
	for i, c := range code {
		switch {
		case c == '(' || c == '[':
			depth++
		case depth == 0 && (c == ')' || c == ',' || c == ';'):
			return code[:i]
		case c == ')' || c == ']':
			depth--
		}
	}
	return ""
}

// A reader knows the expression behind each of a script's own variables.
type reader map[string]string

func (r reader) define(name, expression string) {
	isEmpty := slices.Contains([]string{"", "null", "{}", `""`, "''"}, strings.TrimSpace(r[name])) // declared first, and set in a try
	if isEmpty {
		r[name] = expression
	}
}

// read follows an expression back to the reply.
func (r reader) read(expression string, steps int) (_ Store, fromReply bool) {
	expression = strings.TrimSpace(expression)
	if steps > maxSteps {
		return Store{}, false
	}
	if choices := alternative().Split(expression, 3); len(choices) > 1 {
		first, fromReply := r.read(choices[0], steps+1)
		if second, alsoFromReply := r.read(choices[1], maxSteps-1); alsoFromReply && second.Path != first.Path {
			first.Path = "" // the author did not know either
		}
		return first, fromReply
	}
	if match := prefixed().FindStringSubmatch(expression); match != nil {
		store, fromReply := r.read(match[2]+match[4], steps+1)
		prefix := match[1] + match[3]
		if !fromReply { // only a token follows that word, though its path is not known
			return Store{Prefix: prefix}, prefix == "Bearer "
		}
		store.Prefix = prefix
		return store, true
	}
	if match := replyHeader().FindStringSubmatch(expression); match != nil {
		return Store{Path: "header:" + match[1]}, true
	}
	if _, last, guarded := strings.Cut(expression, "&&"); guarded { // reply.data && reply.data.token
		return r.read(last, steps+1)
	}
	expression = strings.TrimLeft(expression, "(")
	name := identifier().FindString(expression)
	rest := expression[len(name):]
	if own := r[name]; own != "" && identifier().FindString(own) != name { // it hides a built-in of that name, such as res
		store, fromReply := r.read(own, steps+1)
		if !fromReply { // as after res = pm.response
			return reader{}.read(strings.TrimSpace(own)+rest, steps+1)
		}
		store.Path = extended(store.Path, rest)
		return store, true
	}
	root := wholeReply().FindString(expression)
	if root == "" {
		return Store{}, false
	}
	return Store{Path: extended("", expression[len(root):])}, true
}

// extended adds to path the members and indexes that chain starts with, up to any call of a method.
func extended(path, chain string) string {
	for {
		match := step().FindStringSubmatch(chain)
		if match == nil || strings.HasPrefix(chain[len(match[0]):], "(") {
			return strings.TrimPrefix(path, ".")
		}
		path, chain = path+"."+match[1]+match[2], chain[len(match[0]):]
	}
}

// JSONPath returns a path such as $.data['token'] as token_path has it, or "" if it is more than steps.
func JSONPath(path string) string {
	return extended("", strings.TrimPrefix(strings.TrimSpace(path), "$"))
}
