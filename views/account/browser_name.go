package account

import (
	"cmp"
	"strings"

	"portico/models"
)

type userAgentMark struct{ mark, name string }

// Browsers and systems also name those that they derive from, so the order matters.
var (
	browsers = []userAgentMark{{"Edg", "Edge"}, {"OPR/", "Opera"}, {"Firefox/", "Firefox"}, {"FxiOS/", "Firefox"}, {"Chrome/", "Chrome"}, {"CriOS/", "Chrome"}, {"Safari/", "Safari"}}
	systems  = []userAgentMark{{"iPhone", "iPhone"}, {"iPad", "iPad"}, {"Android", "Android"}, {"Windows", "Windows"}, {"CrOS", "ChromeOS"}, {"Mac OS", "macOS"}, {"Linux", "Linux"}}
)

// browserName is enough for people to recognise their own devices.
func browserName(userAgent string) string {
	browser, system := firstMark(browsers, userAgent), firstMark(systems, userAgent)
	if browser != "" && system != "" {
		return browser + " on " + system
	}
	return cmp.Or(browser, models.Excerpt(userAgent, 40), "Unknown browser")
}

func firstMark(marks []userAgentMark, userAgent string) string {
	for _, m := range marks {
		if strings.Contains(userAgent, m.mark) {
			return m.name
		}
	}
	return ""
}
