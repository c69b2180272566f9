package render

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"syscall"
	"time"
)

// runWithin runs a command, and ends it if it holds more than some bytes of memory or if this process ends.
func runWithin(cmd *exec.Cmd, memory int64) error {
	// The signal is sent when the thread that started the command ends.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	if err := cmd.Start(); err != nil {
		return err
	}
	done := make(chan error, 1)
	go func() { done <- cmd.Wait() }()
	for tick := time.Tick(20 * time.Millisecond); ; {
		select {
		case err := <-done:
			return err
		case <-tick:
			if ownMemory(cmd.Process.Pid) > memory {
				_ = cmd.Process.Kill() // It may just have ended.
				<-done                 //nolint:errcheck // It only says that the process was killed.
				return errMemory
			}
		}
	}
}

// ownMemory returns the resident bytes of a process, less those of its program. It is 0 once the process has ended.
func ownMemory(pid int) int64 {
	var size, resident, shared int64
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/statm", pid))
	_, _ = fmt.Sscan(string(status), &size, &resident, &shared)
	return (resident - shared) * int64(os.Getpagesize())
}
