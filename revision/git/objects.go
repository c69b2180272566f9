package git

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os/exec"
	"sync"
)

// catFile is one `git cat-file` process, started at the first question.
type catFile struct {
	mu       sync.Mutex
	cmd      *exec.Cmd
	contents bool // whether an answer holds the object, or only its size
	in       io.WriteCloser
	out      *bufio.Reader
	stderr   bytes.Buffer
	err      error // once set, answers can no longer be matched to questions
}

func (c *catFile) ask(id string) (size int64, content []byte, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.err == nil && c.out == nil {
		c.err = c.start()
	}
	if c.err != nil {
		return 0, nil, c.err
	}
	if size, content, err = c.exchange(id); err != nil {
		c.stop()
		c.err = fmt.Errorf("git cannot read object %s: %w", id, err)
		if said := bytes.TrimSpace(c.stderr.Bytes()); len(said) > 0 {
			c.err = fmt.Errorf("%w: %s", c.err, said)
		}
	}
	return size, content, c.err
}

func (c *catFile) start() (err error) {
	if c.in, err = c.cmd.StdinPipe(); err != nil {
		return err
	}
	out, err := c.cmd.StdoutPipe()
	if err != nil {
		return err
	}
	c.cmd.Stderr = &c.stderr
	if err := c.cmd.Start(); err != nil {
		return err
	}
	c.out = bufio.NewReader(out)
	return nil
}

func (c *catFile) exchange(id string) (size int64, content []byte, err error) {
	if _, err := io.WriteString(c.in, id+"\n"); err != nil {
		return 0, nil, err
	}
	header, err := c.out.ReadString('\n')
	if err != nil {
		return 0, nil, errors.New("git ended early") // not io.EOF, which would pass for the end of a file
	}
	if _, err := fmt.Sscanf(header, id+" blob %d\n", &size); err != nil {
		return 0, nil, errors.New("it is missing or damaged; fetch it, or run git fsck")
	}
	if !c.contents {
		return size, nil, nil
	}
	content = make([]byte, size+1) // a line break follows
	if _, err := io.ReadFull(c.out, content); err != nil {
		return 0, nil, errors.New("git ended early")
	}
	return size, content[:size], nil
}

// stop ends the process. It only ever read, so how it ends does not matter.
func (c *catFile) stop() {
	if c.out != nil {
		_ = c.in.Close()
		_ = c.cmd.Process.Kill()
		_ = c.cmd.Wait()
		c.out = nil
	}
}

func (c *catFile) close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.stop()
	c.err = fs.ErrClosed
}
