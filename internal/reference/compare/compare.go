// Package compare says how two OpenAPI documents differ, and which differences break callers.
//
// oasdiff cannot be cancelled, and a document can exhaust its stack or its memory. So it runs in a
// process of its own, this same program started again, which is killed at the time limit.
package compare

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"time"

	"portico/models"
)

// Routes finds the operations that were removed and added. It needs no document, and so never fails.
// A removal always breaks, also where oasdiff would excuse it by a sunset: somebody may still call.
func Routes(before, after models.Routes) (changes models.DocumentChanges) {
	missing := func(from, in models.Routes, breaking bool, text string) {
		kept := in.ByKey()
		for _, route := range from.Operations {
			if _, found := kept[route.Key()]; !found {
				changes = append(changes, models.DocumentChange{Breaking: breaking, Method: route.Method, Path: route.Path, Text: text})
			}
		}
	}
	missing(before, after, true, "removed the operation")
	missing(after, before, false, Added)
	return changes
}

// Added is the text of the change that brings an operation.
const Added = "added the operation"

// Bases finds that the API as a whole has moved to another path.
func Bases(before, after models.Routes) models.DocumentChanges {
	kept := slices.ContainsFunc(before.Bases, func(base string) bool { return slices.Contains(after.Bases, base) })
	if kept || len(before.Bases) == 0 || len(after.Bases) == 0 {
		return nil
	}
	return models.DocumentChanges{{Breaking: true, Text: fmt.Sprintf("moved the API from the base path `%s/` to `%s/`", before.Bases[0], after.Bases[0])}}
}

// Sort puts breaking changes first, and then goes by path.
func Sort(changes models.DocumentChanges) {
	rank := map[bool]int{true: 0, false: 1}
	slices.SortFunc(changes, func(a, b models.DocumentChange) int {
		return cmp.Or(cmp.Compare(rank[a.Breaking], rank[b.Breaking]), cmp.Compare(a.Path, b.Path), cmp.Compare(a.Method, b.Method), cmp.Compare(a.Text, b.Text))
	})
}

type question struct {
	Before, After json.RawMessage
	Limit         time.Duration
}

type answer struct {
	Changes models.DocumentChanges
	Failure string
}

// Documents finds every other change between two documents in JSON. Its error says why they could not be compared.
func Documents(ctx context.Context, before, after []byte, limit time.Duration) (models.DocumentChanges, error) {
	input, err := json.Marshal(question{before, after, limit})
	if err != nil {
		return nil, err
	}
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	child := exec.CommandContext(ctx, program, Command)
	// It gets none of the settings, which hold secrets.
	child.Env = []string{}
	child.Stdin = bytes.NewReader(input)
	output, err := child.Output()
	if ctx.Err() != nil {
		return nil, fmt.Errorf("the comparison took longer than the limit of %s", limit)
	}
	var reply answer
	if json.Unmarshal(output, &reply) != nil {
		return nil, fmt.Errorf("the comparison stopped without an answer: %w", cmp.Or(err, errors.ErrUnsupported))
	}
	if reply.Failure != "" {
		return nil, errors.New(reply.Failure)
	}
	return reply.Changes, nil
}
