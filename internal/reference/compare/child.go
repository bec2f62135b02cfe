package compare

import (
	"encoding/json"
	"fmt"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"portico/models"
)

// Command is the hidden subcommand with which Documents starts this program again. The program must then call Serve.
const Command = "compare-documents"

const maxMemory = 1 << 30

// Serve is the child: it reads one question from the standard input, writes the answer, and ends the process.
func Serve() { reply(work()) }

func work() (result answer) {
	defer func() {
		if problem := recover(); problem != nil {
			result = answer{Failure: fmt.Sprint("oasdiff failed on these documents: ", problem)}
		}
	}()
	var q question
	if err := json.NewDecoder(os.Stdin).Decode(&q); err != nil {
		return answer{Failure: err.Error()}
	}
	debug.SetMemoryLimit(maxMemory * 3 / 4)
	debug.SetMaxStack(maxMemory / 4)
	go watch(time.Now().Add(2 * q.Limit))
	changes, err := diffDocuments(q.Before, q.After)
	if err != nil {
		return answer{Failure: models.Shorten(models.OneLine(err.Error()), 300)}
	}
	return answer{Changes: changes}
}

// watch also ends a child whose parent has died.
func watch(deadline time.Time) {
	used := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	for now := range time.Tick(20 * time.Millisecond) {
		metrics.Read(used)
		if used[0].Value.Uint64() > maxMemory || now.After(deadline) {
			reply(answer{Failure: "the comparison needs more than the limit of 1 GiB of memory"})
		}
	}
}

func reply(result answer) {
	if json.NewEncoder(os.Stdout).Encode(result) != nil {
		os.Exit(1)
	}
	os.Exit(0)
}
