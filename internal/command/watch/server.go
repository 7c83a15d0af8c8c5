package watch

import (
	"context"
	"crypto/subtle"
	"encoding/json"
	"io"
	"log"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"
)

// Server serves a record's page and metrics. No request changes anything.
type Server struct {
	record  *Record
	address Address
	token   string
	// pause is how long a page's request for news is held.
	pause time.Duration
	http  http.Server
}

// Serve listens at the address. With a token, every request must bring it.
func Serve(record *Record, address Address, token string) (*Server, error) {
	listener, err := net.Listen("tcp", address.String())
	if err != nil {
		return nil, err
	}
	address.port = strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
	s := &Server{record: record, address: address, token: token, pause: time.Second}
	s.http = http.Server{
		Handler: s.handler(), ErrorLog: log.New(io.Discard, "", 0), MaxHeaderBytes: 64 << 10,
		ReadTimeout: 10 * time.Second, WriteTimeout: 2 * time.Minute, IdleTimeout: time.Minute,
	}
	go func() { _ = s.http.Serve(listener) }() // It ends with Close.
	return s, nil
}

// URL returns the page's address, without the token.
func (s *Server) URL() string { return "http://" + s.address.reachable().String() + "/" }

// Close gives open pages a moment to hear of the record's end, and stops serving.
func (s *Server) Close() {
	timeout, cancel := context.WithTimeout(context.Background(), 150*time.Millisecond)
	defer cancel()
	if s.http.Shutdown(timeout) != nil {
		_ = s.http.Close() // Nothing depends on the connections that remain.
	}
}

// handler ignores errors of writing, which say only that the reader has gone.
func (s *Server) handler() http.Handler {
	routes := http.NewServeMux()
	routes.HandleFunc("GET /{$}", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		_ = s.record.writePage(w, true)
	})
	routes.HandleFunc("GET /metrics", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
		_, _ = io.WriteString(w, s.record.metrics())
	})
	routes.HandleFunc("GET /news", s.serveNews)
	return http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		header := w.Header()
		header.Set("Cache-Control", "no-store")
		header.Set("Referrer-Policy", "no-referrer")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("X-Frame-Options", "DENY")
		switch {
		case s.token != "" && !s.hasToken(request):
			header.Set("WWW-Authenticate", "Bearer")
			http.Error(w, "This run is behind a token: add ?token=TOKEN to the address, or send it as a bearer token.", http.StatusUnauthorized)
		case s.token == "" && !isLocalName((&url.URL{Host: request.Host}).Hostname()):
			// A foreign site can point its own name at the loopback, and a browser would then let it read.
			http.Error(w, "This run answers only under the names localhost, 127.0.0.1 and [::1].", http.StatusForbidden)
		default:
			routes.ServeHTTP(w, request)
		}
	})
}

func (s *Server) hasToken(request *http.Request) bool {
	given, isBearer := strings.CutPrefix(request.Header.Get("Authorization"), "Bearer ")
	if !isBearer {
		given = request.URL.Query().Get("token")
	}
	return subtle.ConstantTimeCompare([]byte(given), []byte(s.token)) == 1
}

// serveNews holds the request, so that the server sets the pace, and a page is waiting when the run ends.
func (s *Server) serveNews(w http.ResponseWriter, request *http.Request) {
	revision, err := strconv.ParseInt(request.URL.Query().Get("since"), 10, 64)
	if err != nil {
		http.Error(w, "since: want the number of a revision", http.StatusBadRequest)
		return
	}
	select {
	case <-request.Context().Done():
		return
	case <-s.record.done:
	case <-time.After(s.pause):
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(s.record.since(revision))
}
