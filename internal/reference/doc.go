// Package reference groups what turns users' files into the Hub's API reference: document parses
// them, openapi reads them, and snippet and markdown make the text that is shown beside them.
package reference
