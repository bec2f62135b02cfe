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
func Routes(before, after models.Routes) (facts []models.ChangeFact) {
	missing := func(from, in models.Routes, breaking bool, rule string) {
		kept := in.ByKey()
		for _, route := range from.Operations {
			if _, found := kept[route.Key()]; !found {
				facts = append(facts, models.ChangeFact{Breaking: breaking, Method: route.Method, Path: route.Path, Rule: rule})
			}
		}
	}
	missing(before, after, true, operationRemoved)
	missing(after, before, false, operationAdded)
	return facts
}

// BasePaths are those of all of a document's servers, and of the ones that readers see.
type BasePaths struct{ All, Public []string }

// Bases finds that the API as a whole has moved to another path. It names public paths alone.
func Bases(before, after BasePaths) []models.ChangeFact {
	lost := func(old []string) bool {
		return len(old) > 0 && len(after.All) > 0 && !slices.ContainsFunc(old, func(base string) bool { return slices.Contains(after.All, base) })
	}
	switch {
	case lost(before.Public) && len(after.Public) > 0 && before.Public[0] != after.Public[0]:
		return []models.ChangeFact{{Breaking: true, Rule: baseMoved, Args: []string{before.Public[0] + "/", after.Public[0] + "/"}}}
	case lost(before.All):
		return []models.ChangeFact{{Breaking: true, Rule: baseMovedUnnamed}}
	}
	return nil
}

// Sort puts breaking changes first, and then goes by path.
func Sort(facts []models.ChangeFact) {
	rank := map[bool]int{true: 0, false: 1}
	slices.SortStableFunc(facts, func(a, b models.ChangeFact) int {
		return cmp.Or(cmp.Compare(rank[a.Breaking], rank[b.Breaking]), cmp.Compare(a.Path, b.Path), cmp.Compare(a.Method, b.Method),
			cmp.Compare(a.Rule, b.Rule), slices.Compare(a.Args, b.Args), cmp.Compare(a.Remark, b.Remark))
	})
}

type question struct {
	Before, After json.RawMessage
	Limit         time.Duration
}

type answer struct {
	Changes []models.ChangeFact
	Failure string
}

// Documents finds every other change between two documents in JSON. Its error says why they could not be compared.
func Documents(ctx context.Context, before, after []byte, limit time.Duration) ([]models.ChangeFact, error) {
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
