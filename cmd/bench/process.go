//go:build linux

package main

import (
	"flag"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"

	"github.com/gorilla/mux"
)

// finish runs a command, whose output matters only if it fails.
func finish(c *exec.Cmd) error {
	if out, err := c.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w: %s", c.Path, err, out)
	}
	return nil
}

// printPeak runs in a process of its own, because a child's peak starts at its parent's size.
func printPeak() error {
	c := exec.Command(flag.Arg(0), flag.Args()[1:]...)
	if err := finish(c); err != nil {
		return err
	}
	fmt.Println(c.ProcessState.SysUsage().(*syscall.Rusage).Maxrss << 10)
	return nil
}

func freePort() (int, error) {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return 0, err
	}
	defer l.Close()
	return l.Addr().(*net.TCPAddr).Port, nil
}

// A server is a process that answers HTTP.
type server struct {
	*exec.Cmd
	address string
	startup time.Duration // until its first answer
}

// startServer runs a command whose last argument is still to come: the address to listen on.
func (b *bench) startServer(program string, args ...string) (*server, error) {
	port, err := freePort()
	if err != nil {
		return nil, err
	}
	s := &server{address: fmt.Sprint("127.0.0.1:", port)}
	s.Cmd = exec.CommandContext(b.ctx, program, append(args, s.address)...)
	began := time.Now()
	if err := s.Start(); err != nil {
		return nil, err
	}
	for ; time.Since(began) < 10*time.Second; time.Sleep(time.Millisecond) {
		var reply *http.Response
		reply, err = http.Get("http://" + s.address + "/collections")
		if err == nil {
			s.startup = time.Since(began)
			return s, reply.Body.Close()
		}
	}
	s.stop()
	return nil, err
}

func (s *server) stop() {
	_ = s.Process.Kill()
	_ = s.Wait()
}

func serveBare(address string) error {
	router := mux.NewRouter()
	router.HandleFunc("/collections/{layer}/locate", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "{}") })
	return http.ListenAndServe(address, router)
}

// cpuTime returns the time that all threads of some processes have run, in user and kernel mode.
func cpuTime(pids []int) (total time.Duration) {
	for _, pid := range pids {
		threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", pid))
		for _, thread := range threads {
			text, _ := os.ReadFile(thread)
			var ran time.Duration
			_, _ = fmt.Sscan(string(text), &ran) // a thread that has just ended counts as 0
			total += ran
		}
	}
	return total
}
