//go:build unix

package awake

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"syscall"
	"testing"
	"time"
)

const (
	childVariable = "TOKENTRAY_TEST_FREEZE"
	childLimit    = time.Second
)

// TestMain plays the child, which freezes itself and says when its timeout ended.
func TestMain(m *testing.M) {
	if os.Getenv(childVariable) == "" {
		m.Run()
		return
	}
	ctx, cancel := WithTimeout(context.Background(), childLimit)
	defer cancel()
	time.Sleep(childLimit / 100) // so that the timeout has begun to count
	_ = syscall.Kill(os.Getpid(), syscall.SIGSTOP)
	<-ctx.Done()
	fmt.Print(time.Now().Format(time.RFC3339Nano))
}

func TestTheTimeSpentFrozenDoesNotCount(t *testing.T) {
	child := exec.CommandContext(t.Context(), os.Args[0])
	child.Env = append(os.Environ(), childVariable+"=1")
	stdout, err := child.StdoutPipe()
	if err == nil {
		err = child.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	var status syscall.WaitStatus
	if _, err := syscall.Wait4(child.Process.Pid, &status, syscall.WUNTRACED, nil); err != nil {
		t.Fatal(err)
	}
	time.Sleep(2 * childLimit)
	thawed := time.Now()
	if err := child.Process.Signal(syscall.SIGCONT); err != nil {
		t.Fatal(err)
	}
	output, _ := io.ReadAll(stdout)
	_ = child.Wait() // its output tells
	ended, err := time.Parse(time.RFC3339Nano, string(output))
	if err != nil {
		t.Fatal(err)
	}
	if left := ended.Sub(thawed); left < childLimit/2 {
		t.Errorf("the timeout ended %v after the freeze, which leaves no time to read a reply", left)
	}
}
