package deadline_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"portico/internal/platform/deadline"
)

func TestTheClockStandsStillUntilEveryPauseIsOver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := deadline.Start(t.Context(), 12*time.Second)
		defer stop()
		began := time.Now()
		time.Sleep(11 * time.Second)
		outer, inner := deadline.Pause(ctx), deadline.Pause(ctx)
		inner()
		inner()
		time.Sleep(time.Minute)
		outer()
		<-ctx.Done()
		if took := time.Since(began); took != 83*time.Second || !deadline.Passed(ctx) {
			t.Fatalf("ended after %s with %v", took, context.Cause(ctx))
		}
	})
}

func TestAStepLateInTheRequestGainsOnlyALittle(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := deadline.Start(t.Context(), 12*time.Second)
		defer stop()
		began := time.Now()
		deadline.Extend(ctx)
		time.Sleep(11 * time.Second)
		deadline.Extend(ctx)
		<-ctx.Done()
		if took := time.Since(began); took != 13*time.Second {
			t.Fatalf("ended after %s", took)
		}
	})
}

func TestAClientThatLeavesIsNoDeadline(t *testing.T) {
	client, leave := context.WithCancel(t.Context())
	ctx, stop := deadline.Start(client, time.Hour)
	defer stop()
	leave()
	if ctx.Err() == nil || deadline.Passed(ctx) {
		t.Fatalf("ended with %v", context.Cause(ctx))
	}
}
