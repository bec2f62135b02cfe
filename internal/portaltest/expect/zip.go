package expect

import (
	"archive/zip"
	"bytes"
	"io"
	"testing"
)

// Zip packs files given as name, content, name, content.
func Zip(t testing.TB, files ...string) []byte {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for i := 0; i < len(files); i += 2 {
		file, err := archive.Create(files[i])
		Must(t, err)
		_, err = io.WriteString(file, files[i+1])
		Must(t, err)
	}
	Must(t, archive.Close())
	return packed.Bytes()
}
