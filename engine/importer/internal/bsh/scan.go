package bsh

import (
	"regexp"
	"strings"
)

// token is a word, a literal or a symbol. The last one of a script is empty.
type token struct {
	text string
	line int
	// comments are those between the token before and this one.
	comments []comment
}

type comment struct {
	text string
	// trailing says that it ends the line of the token before.
	trailing bool
}

var tokenForm = regexp.MustCompile(`//.*|/\*(?s:.*?)\*/|/\*|"(?:[^"\\\n]|\\.)*"|[\pL_$][\pL\d_$]*|\.?\d[\w.]*|` +
	`\+\+|--|&&|\|\||(?:>>>|>>|<<|[-+*/%&|^<>=!])=?|[^\s\p{Zs}]`)

func scan(text string) []token {
	var tokens []token
	var comments []comment
	line, done := 1, 0
	for _, span := range tokenForm.FindAllStringIndex(text, -1) {
		line += strings.Count(text[done:span[0]], "\n")
		done = span[0]
		word := text[span[0]:span[1]]
		switch {
		case word == "/*":
			refuse(line, "the comment is never closed", "end it with */")
		case strings.HasPrefix(word, "//"), strings.HasPrefix(word, "/*"):
			trailing := len(tokens) > 0 && tokens[len(tokens)-1].line == line && !strings.Contains(word, "\n")
			for part := range strings.Lines(strings.TrimSuffix(word[2:], "*/")) {
				if part = strings.Join(strings.Fields(strings.TrimLeft(part, " \t*/")), " "); part != "" {
					comments = append(comments, comment{part, trailing})
				}
			}
		default:
			tokens, comments = append(tokens, token{word, line, comments}), nil
		}
	}
	return append(tokens, token{"", line, comments})
}

var nameForm = regexp.MustCompile(`^[\pL_$]`)

func (t token) isName() bool { return nameForm.MatchString(t.text) }

func (t token) isNumber() bool {
	digits := strings.TrimPrefix(t.text, ".")
	return digits != "" && '0' <= digits[0] && digits[0] <= '9'
}

func (t token) isString() bool { return len(t.text) > 1 && t.text[0] == '"' }
