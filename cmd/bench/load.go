//go:build linux

package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"slices"
	"sync"
	"time"
)

// connections is how many clients ask at once while CPU time is measured. Latency is measured with one.
const connections = 8

// A client is one connection to a server. ask sends one question and reads all of its answer.
type client struct {
	pid   int // of the process that serves it
	ask   func(numbers []any) error
	close func() error

	body bytes.Buffer // of gisd's last answer
	rows int          // in the peer's last answer
}

func dialHTTP(s *server, request string) (*client, error) {
	conn, err := net.Dial("tcp", s.address)
	if err != nil {
		return nil, err
	}
	l := &client{pid: s.Process.Pid, close: conn.Close}
	reader := bufio.NewReaderSize(conn, 64<<10)
	head := request + " HTTP/1.1\r\nHost: " + s.address + "\r\n"
	get, post := "GET "+head+"\r\n", "POST "+head+"Content-Length: %d\r\n\r\n%s"
	l.ask = func(question []any) error {
		form, values := get, question
		if _, posted := bodyOf(question); posted != nil {
			form, values = post, []any{len(posted), posted}
		}
		if _, err := fmt.Fprintf(conn, form, values...); err != nil {
			return err
		}
		reply, err := http.ReadResponse(reader, nil)
		if err != nil {
			return err
		}
		defer reply.Body.Close()
		l.body.Reset()
		_, err = l.body.ReadFrom(reply.Body)
		if err == nil && reply.StatusCode != http.StatusOK {
			err = fmt.Errorf("%s: %s", reply.Status, &l.body)
		}
		return err
	}
	return l, nil
}

func (p *postgres) dial(query string) (*client, error) {
	conn, err := p.Conn(p.ctx)
	if err != nil {
		return nil, err
	}
	l := new(client)
	statement, err := conn.PrepareContext(p.ctx, query)
	pidErr := conn.QueryRowContext(p.ctx, "SELECT pg_backend_pid()").Scan(&l.pid)
	if err := errors.Join(err, pidErr); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	l.close = func() error { return errors.Join(statement.Close(), conn.Close()) }
	l.ask = func(numbers []any) error {
		rows, err := statement.Query(numbers...)
		if err != nil {
			return err
		}
		l.rows = 0
		for rows.Next() {
			l.rows++
		}
		return errors.Join(rows.Err(), rows.Close())
	}
	return l, nil
}

// A cost is what one request takes.
type cost struct{ cpu, latency time.Duration }

// measure warms a server up, and then gives its mean CPU time under load and its median latency alone.
// Both servers get the same seeded questions, and none twice.
func measure(dial func() (*client, error), numbers func(*rand.Rand) []any) (c cost, err error) {
	var clients []*client
	var pids []int
	for range connections {
		l, err := dial()
		if err != nil {
			return c, err
		}
		defer func() { _ = l.close() }()
		clients = append(clients, l)
		pids = append(pids, l.pid)
	}
	pids = slices.Compact(pids)
	if _, err := drive(clients, numbers, 0, *duration); err != nil {
		return c, err
	}
	before := cpuTime(pids)
	loaded, err := drive(clients, numbers, 1, *duration)
	if err != nil {
		return c, err
	}
	c.cpu = (cpuTime(pids) - before) / time.Duration(len(loaded))
	alone, err := drive(clients[:1], numbers, 2, *duration/3)
	if err != nil {
		return c, err
	}
	c.latency = median(alone)
	return c, nil
}

// drive asks on every client for a while, and returns the latencies.
func drive(clients []*client, numbers func(*rand.Rand) []any, seed uint64, length time.Duration) ([]time.Duration, error) {
	latencies := make([][]time.Duration, len(clients))
	errs := make([]error, len(clients))
	var group sync.WaitGroup
	for i, l := range clients {
		group.Go(func() {
			rng := rand.New(rand.NewPCG(seed, uint64(i)))
			for end := time.Now().Add(length); errs[i] == nil && time.Now().Before(end); {
				question := numbers(rng)
				began := time.Now()
				errs[i] = l.ask(question)
				latencies[i] = append(latencies[i], time.Since(began))
			}
		})
	}
	group.Wait()
	return slices.Concat(latencies...), errors.Join(errs...)
}

func median[T ~int | ~int64](values []T) T {
	slices.Sort(values)
	return values[len(values)/2]
}
