package document

import (
	"net/url"
	"strconv"
	"strings"
)

var (
	pointerEscaper   = strings.NewReplacer("~", "~0", "/", "~1")
	pointerUnescaper = strings.NewReplacer("~1", "/", "~0", "~")
)

// Pointer joins keys to a JSON pointer (RFC 6901).
func Pointer(keys ...string) string {
	var pointer strings.Builder
	for _, key := range keys {
		pointer.WriteString("/" + pointerEscaper.Replace(key))
	}
	return pointer.String()
}

// LastKey is the end of a pointer or a reference, decoded.
func LastKey(pointer string) string {
	key := pointerUnescaper.Replace(pointer[strings.LastIndexByte(pointer, '/')+1:])
	if decoded, err := url.PathUnescape(key); err == nil {
		return decoded
	}
	return key
}

// At follows a JSON pointer, which may be percent-encoded as in a URL.
func (n *Node) At(pointer string) *Node {
	if pointer == "" {
		return n
	}
	keys, absolute := strings.CutPrefix(pointer, "/")
	if !absolute {
		return nil
	}
	for segment := range strings.SplitSeq(keys, "/") {
		n = n.child(pointerUnescaper.Replace(segment))
	}
	return n
}

func (n *Node) child(key string) *Node {
	if n.Is(List) {
		if index, err := strconv.Atoi(key); err == nil && index >= 0 && index < n.Len() {
			return n.entries[index].value
		}
	}
	if decoded, err := url.PathUnescape(key); err == nil && n.Get(key) == nil {
		return n.Get(decoded)
	}
	return n.Get(key)
}
