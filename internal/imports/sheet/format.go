package sheet

import (
	"regexp"
	"strings"
)

var (
	startsAsJSON = regexp.MustCompile(`^\s*(\{\s*["}]|\[\s*[\[{"\]])`)
	startsAsXML  = regexp.MustCompile(`^\s*<[?!\w]`)
	yamlLine     = regexp.MustCompile(`^\s*(#|---|- |"?[\w.-]+"?:(\s|$))`)
)

// otherFormat names what a text is, if that is plainly not a table.
func otherFormat(text string) string {
	switch {
	case startsAsJSON.MatchString(text):
		return "JSON"
	case startsAsXML.MatchString(text):
		return "XML"
	}
	var lines, yaml int
	for line := range strings.Lines(text) {
		if strings.TrimSpace(line) != "" {
			lines++
		}
		if yamlLine.MatchString(line) {
			yaml++
		}
		if lines > linesAbove {
			break
		}
	}
	if yaml*2 > lines {
		return "YAML"
	}
	return ""
}
