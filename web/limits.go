package web

import (
	"net/http"
	"net/netip"
	"strconv"
	"strings"
	"sync"
	"time"
)

// DefaultMaxHeavy is the default of [Config.MaxHeavy].
const DefaultMaxHeavy = 64

const (
	// heavyWait is how long a heavy request waits for its turn, which absorbs a burst.
	heavyWait = 250 * time.Millisecond

	// A client may show maxGuesses wrong tokens in each guessWindow.
	maxGuesses  = 10
	guessWindow = time.Minute
	// maxGuessers bounds the clients that are told apart. Any further ones share one allowance.
	maxGuessers = 1 << 14
)

type limits struct {
	// Each holds a value for a heavy request in progress. Mirrors have their own, so that neither they nor
	// users can crowd the others out.
	queries, transfers chan struct{}
	guesses            *guesses
}

func newLimits(maxHeavy int) limits {
	return limits{make(chan struct{}, maxHeavy), make(chan struct{}, maxHeavy), &guesses{wrong: map[netip.Prefix]int{}}}
}

// dispatchHeavy holds a turn until the reply is sent, since the reply is in memory for that long.
func (s *server) dispatchHeavy(w http.ResponseWriter, r *http.Request) {
	turns := s.queries
	if strings.HasPrefix(r.URL.Path, "/objects/") || strings.HasPrefix(r.URL.Path, "/packs/") {
		turns = s.transfers
	}
	select {
	case turns <- struct{}{}:
	default:
		select {
		case turns <- struct{}{}:
		case <-time.After(heavyWait):
			s.refusals.WithLabelValues("heavy").Inc()
			tooMany(w, time.Second, "this server is busy with other long answers: try again, or ask another mirror")
			return
		}
	}
	defer func() { <-turns }()
	s.dispatch(w, r)
}

func tooMany(w http.ResponseWriter, wait time.Duration, detail string) {
	w.Header().Set("Retry-After", strconv.Itoa(int((wait+time.Second-1)/time.Second)))
	writeProblem(w, http.StatusTooManyRequests, detail)
}

// admitWriter reports whether a request has the token, and replies to it if not.
func (s *server) admitWriter(w http.ResponseWriter, r *http.Request) bool {
	client := clientOf(r)
	right := s.authorized(r)
	wrong := !right && r.Header.Get("Authorization") != ""
	// The right token waits too, or the reply would still tell a guess's worth.
	if wait := s.guesses.count(client, wrong, time.Now()); wait > 0 {
		s.refusals.WithLabelValues("token").Inc()
		tooMany(w, wait, "too many wrong tokens have come from this address: check the token, and try again in a minute")
		return false
	}
	if wrong {
		s.Log.Warn("wrong token", "client", client)
	}
	if !right {
		w.Header().Set("WWW-Authenticate", `Bearer realm="gisd"`)
		writeProblem(w, http.StatusUnauthorized, "a write needs the header Authorization: Bearer TOKEN, with the token in the source's --token-file")
		return false
	}
	// A write takes as long as its body and its build do, so the server's time-outs are lifted.
	control := http.NewResponseController(w)
	_ = control.SetReadDeadline(time.Time{})
	_ = control.SetWriteDeadline(time.Time{})
	return true
}

// clientOf returns a request's IPv4 address or IPv6 network. A proxy on this machine is believed about
// the address that it appended to X-Forwarded-For, so that one client cannot lock out all the others.
func clientOf(r *http.Request) netip.Prefix {
	peer, _ := netip.ParseAddrPort(r.RemoteAddr)
	address := peer.Addr()
	if address.IsLoopback() {
		chain := strings.Join(r.Header["X-Forwarded-For"], ",")
		if last, err := netip.ParseAddr(strings.TrimSpace(chain[strings.LastIndex(chain, ",")+1:])); err == nil {
			address = last
		}
	}
	address = address.Unmap()
	network, _ := address.Prefix(min(address.BitLen(), 64))
	return network
}

// guesses counts the wrong tokens of each client in the current window.
type guesses struct {
	mu    sync.Mutex
	wrong map[netip.Prefix]int
	until time.Time
}

// count returns how long the client must wait, or else records its attempt.
func (g *guesses) count(client netip.Prefix, wrong bool, now time.Time) time.Duration {
	g.mu.Lock()
	defer g.mu.Unlock()
	if len(g.wrong) == 0 || !now.Before(g.until) {
		clear(g.wrong)
		g.until = now.Add(guessWindow)
	}
	if g.wrong[client] == 0 && len(g.wrong) >= maxGuessers {
		client = netip.Prefix{}
	}
	if g.wrong[client] >= maxGuesses {
		return g.until.Sub(now)
	}
	if wrong {
		g.wrong[client]++
	}
	return 0
}
