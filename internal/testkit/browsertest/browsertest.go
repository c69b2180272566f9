// Package browsertest drives headless Chromium for tests, by the DevTools protocol over a pipe.
package browsertest

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"testing"
	"time"
)

// patience only keeps a hung browser from hanging the test.
const patience = time.Minute

// Page is a browser with one tab.
type Page struct {
	// Requests holds every address that the page asked for, and Complaints its
	// exceptions, dialogs and console errors, such as a breach of its security policy.
	Requests, Complaints []string

	t        *testing.T
	commands *os.File
	pipe     *os.File
	replies  *bufio.Reader
	session  string
	sent     int
}

// Start runs the browser named by $PROVISO_CHROMIUM or found on PATH, and skips the test if there is none.
func Start(t *testing.T) *Page {
	t.Helper()
	cmd := exec.Command(find(t), flags(t.TempDir())...)
	theirIn, commands, err := os.Pipe()
	check(t, err)
	pipe, theirOut, err := os.Pipe()
	check(t, err)
	cmd.ExtraFiles = []*os.File{theirIn, theirOut}
	check(t, cmd.Start())
	theirIn.Close()
	theirOut.Close()
	t.Cleanup(func() {
		fmt.Fprint(commands, `{"id":0,"method":"Browser.close"}`+"\x00")
		timer := time.AfterFunc(patience, func() { _ = cmd.Process.Kill() })
		_ = cmd.Wait()
		timer.Stop()
		commands.Close()
		pipe.Close()
	})
	p := &Page{t: t, commands: commands, pipe: pipe, replies: bufio.NewReader(pipe)}
	var ids struct{ TargetID, SessionID string }
	p.Call("Target.createTarget", Params{"url": "about:blank"}, &ids)
	p.Call("Target.attachToTarget", Params{"targetId": ids.TargetID, "flatten": true}, &ids)
	p.session = ids.SessionID
	for _, domain := range []string{"Page", "Runtime", "Log", "Network"} {
		p.Call(domain+".enable", nil, nil)
	}
	p.Call("Emulation.setFocusEmulationEnabled", Params{"enabled": true}, nil)
	return p
}

func find(t *testing.T) string {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("os/exec cannot hand Chromium its pipes on Windows")
	}
	if named := os.Getenv("PROVISO_CHROMIUM"); named != "" {
		return named
	}
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if found, err := exec.LookPath(name); err == nil {
			return found
		}
	}
	t.Skip("no Chromium on PATH; install it or set PROVISO_CHROMIUM")
	return ""
}

// flags keep the browser off the network: nothing runs in the background, and no host resolves.
func flags(profile string) []string {
	all := []string{
		"--headless", "--remote-debugging-pipe", "--user-data-dir=" + profile,
		"--window-size=1280,900", "--hide-scrollbars",
		"--disable-gpu", "--no-first-run", "--disable-extensions", "--disable-breakpad",
		"--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync",
		"--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND",
	}
	if os.Geteuid() == 0 {
		all = append(all, "--no-sandbox") // Chromium refuses to start as root otherwise.
	}
	return all
}

// Params are the arguments of a DevTools method.
type Params map[string]any

type message struct {
	ID     int
	Method string
	Params json.RawMessage
	Result json.RawMessage
	Error  *struct{ Message string }
}

// Call runs a DevTools method, and decodes its result unless result is nil.
func (p *Page) Call(method string, params Params, result any) {
	p.t.Helper()
	p.sent++
	command, err := json.Marshal(struct {
		ID      int    `json:"id"`
		Method  string `json:"method"`
		Params  Params `json:"params,omitempty"`
		Session string `json:"sessionId,omitempty"`
	}{p.sent, method, params, p.session})
	check(p.t, err)
	_, err = p.commands.Write(append(command, 0))
	check(p.t, err)
	reply := p.await(func(m message) bool { return m.ID == p.sent })
	if reply.Error != nil {
		p.t.Fatalf("%s: %s", method, reply.Error.Message)
	}
	if result != nil {
		check(p.t, json.Unmarshal(reply.Result, result))
	}
}

func (p *Page) await(wanted func(message) bool) message {
	p.t.Helper()
	check(p.t, p.pipe.SetReadDeadline(time.Now().Add(patience)))
	for {
		raw, err := p.replies.ReadBytes(0)
		check(p.t, err)
		var m message
		check(p.t, json.Unmarshal(raw[:len(raw)-1], &m))
		switch m.Method {
		case "Network.requestWillBeSent":
			var event struct{ Request struct{ URL string } }
			check(p.t, json.Unmarshal(m.Params, &event))
			p.Requests = append(p.Requests, event.Request.URL)
		case "Runtime.exceptionThrown", "Log.entryAdded":
			p.Complaints = append(p.Complaints, string(m.Params))
		case "Page.javascriptDialogOpening":
			p.t.Fatalf("the page opened a dialog: %s", m.Params)
		}
		if wanted(m) {
			return m
		}
	}
}

// Open loads an address and waits for its load event.
func (p *Page) Open(address string) {
	p.t.Helper()
	p.Call("Page.navigate", Params{"url": address}, nil)
	p.await(func(m message) bool { return m.Method == "Page.loadEventFired" })
}

// Eval returns the value of a JavaScript expression, or of the promise that it gives.
func Eval[T any](p *Page, expression string) T {
	p.t.Helper()
	var reply struct {
		Result           struct{ Value T }
		ExceptionDetails json.RawMessage
	}
	p.Call("Runtime.evaluate", Params{"expression": expression, "returnByValue": true, "awaitPromise": true}, &reply)
	if reply.ExceptionDetails != nil {
		p.t.Fatalf("%s: %s", expression, reply.ExceptionDetails)
	}
	return reply.Result.Value
}

// Wait returns once a JavaScript expression is true.
func (p *Page) Wait(condition string) {
	p.t.Helper()
	for end := time.Now().Add(patience); !Eval[bool](p, "Boolean("+condition+")"); time.Sleep(20 * time.Millisecond) {
		if len(p.Complaints) > 0 || time.Now().After(end) {
			p.t.Fatalf("never true: %s\n%s", condition, p.Complaints)
		}
	}
}

// Press presses keys, each a character or one of Enter, Tab and the arrows.
func (p *Page) Press(keys ...string) {
	p.t.Helper()
	codes := map[string]int{"Tab": 9, "Enter": 13, "ArrowLeft": 37, "ArrowUp": 38, "ArrowRight": 39, "ArrowDown": 40}
	for _, key := range keys {
		down := Params{"type": "keyDown", "key": key, "windowsVirtualKeyCode": codes[key]}
		if codes[key] == 0 || key == "Enter" {
			down["text"] = cmp.Or(map[string]string{"Enter": "\r"}[key], key)
		}
		p.Call("Input.dispatchKeyEvent", down, nil)
		p.Call("Input.dispatchKeyEvent", Params{"type": "keyUp", "key": key}, nil)
	}
}

// Type puts text where the focus is.
func (p *Page) Type(text string) {
	p.t.Helper()
	p.Call("Input.insertText", Params{"text": text}, nil)
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
