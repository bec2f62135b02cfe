package openapi

import (
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

var (
	unicodeEscape = regexp.MustCompile(`\\u\{?([0-9a-fA-F]{4})\}?`)
	longRepeat    = regexp.MustCompile(`\{(\d+),\d{4,}\}`)
	// A lookaround with groups two deep, which is as far as real patterns go.
	lookaround = regexp.MustCompile(`\(\?<?[=!](?:\\.|\[(?:\\.|[^\]\\])*\]|[^()\\]|\((?:\\.|[^()\\]|\([^()]*\))*\))*\)`)
	spellings  = strings.NewReplacer(`\\`, `\\`, `\Z`, `$`, `(?>`, `(?:`)
)

const maxPattern = 2000

// forGo rewrites what JavaScript's patterns have and Go's lack. Lookarounds are dropped.
func forGo(pattern string) string {
	if len(pattern) > maxPattern {
		return ""
	}
	pattern = unicodeEscape.ReplaceAllString(pattern, `\x{$1}`)
	pattern = longRepeat.ReplaceAllString(pattern, `{$1,}`)
	return spellings.Replace(lookaround.ReplaceAllString(pattern, ""))
}

// matchesOf makes texts that the pattern matches, as near to a readable length within the bounds as its repeats allow.
func matchesOf(pattern string, low, high, nth int) (texts []string) {
	tree, err := syntax.Parse(forGo(pattern), syntax.Perl)
	if err != nil {
		return nil
	}
	for branch := range 4 {
		write := func(extra int) string {
			// Lookaheads mostly ask a password for several kinds of character.
			w := patternWriter{extra: extra, branch: branch, position: nth, mixed: strings.Contains(pattern, "(?=")}
			w.write(tree)
			return w.String()
		}
		shortest := write(0)
		missing := func(length int) int { return max(length-utf8.RuneCountInString(shortest), 0) }
		texts = append(texts, write(missing(min(max(low, 6), high))), write(missing(max(low, 1))), shortest+letters(missing(low), nth))
	}
	return slices.Compact(texts)
}

type patternWriter struct {
	strings.Builder
	// extra is how many characters the repeats should still add to their least.
	extra            int
	branch, position int
	mixed            bool
	steps            int
}

func (w *patternWriter) write(re *syntax.Regexp) {
	w.steps++
	if w.steps > 4*maxSampleText || w.Len() > 4*maxSampleText {
		return
	}
	switch re.Op {
	case syntax.OpLiteral:
		w.WriteString(string(re.Rune))
	case syntax.OpCharClass:
		w.pick(re.Rune)
	case syntax.OpAnyChar, syntax.OpAnyCharNotNL:
		w.pick([]rune{' ', '~'})
	case syntax.OpAlternate:
		w.write(re.Sub[w.branch%len(re.Sub)])
	case syntax.OpStar:
		w.repeat(re.Sub[0], 0, -1)
	case syntax.OpPlus:
		w.repeat(re.Sub[0], 1, -1)
	case syntax.OpQuest:
		w.repeat(re.Sub[0], 0, 1)
	case syntax.OpRepeat:
		w.repeat(re.Sub[0], re.Min, re.Max)
	default:
		for _, part := range re.Sub {
			w.write(part)
		}
	}
}

// repeat takes a negative most for no limit.
func (w *patternWriter) repeat(re *syntax.Regexp, least, most int) {
	for range least {
		w.write(re)
	}
	for count := least; w.extra > 0 && (most < 0 || count < most); count++ {
		length, extra := w.Len(), w.extra
		w.extra--
		w.write(re)
		w.extra = extra - max(w.Len()-length, 1)
	}
}

var readable = []string{alphabet, strings.ToUpper(alphabet), "1234567890", "!@#$%&*-_.~"}

// pick takes a character from pairs of bounds.
func (w *patternWriter) pick(bounds []rune) {
	outside := func(r rune) bool {
		for i := 0; i < len(bounds) && bounds[i] <= r; i += 2 {
			if r <= bounds[i+1] {
				return false
			}
		}
		return true
	}
	position := w.position
	w.position++
	for i := range readable {
		if w.mixed {
			i = (i + position) % len(readable)
		}
		if allowed := slices.DeleteFunc([]rune(readable[i]), outside); len(allowed) > 0 {
			w.WriteRune(allowed[position%len(allowed)])
			return
		}
	}
	if i := slices.IndexFunc(bounds, unicode.IsPrint); i >= 0 {
		w.WriteRune(bounds[i])
	}
}
