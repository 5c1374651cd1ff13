// Package web is kith's page: a thin front on package job, served to one user on loopback.
package web

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/kithdata/kith/internal/job/settings"
	"github.com/kithdata/kith/internal/storage/tree"
)

//go:embed page
var page embed.FS

// policy allows nothing from elsewhere, and no script or style that is not a file of the page.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self'; " +
	"frame-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// Server holds the files and runs of one kith ui.
type Server struct {
	base        *settings.Settings // how to read files, unless the page says otherwise
	version     string
	host, token string
	folder      string // private; it holds every upload and result
	listener    net.Listener
	work        sync.WaitGroup

	mutex sync.Mutex
	files map[string]*file
	runs  map[string]*run
	given *file // the input of the command line, if there is one
}

// Listen starts listening on loopback. Serve must follow.
func Listen(base *settings.Settings, version string) (s *Server, err error) {
	s = &Server{base: base, version: version, token: rand.Text(), files: map[string]*file{}, runs: map[string]*run{}}
	if _, err := base.Reading(); err != nil {
		return nil, err
	}
	if base.Path != "" {
		info, err := os.Stat(base.Path)
		if err != nil {
			return nil, err
		}
		s.given = &file{ID: rand.Text(), Name: base.Path, Size: info.Size(), path: base.Path}
		s.files[s.given.ID] = s.given
	}
	if s.listener, err = net.Listen("tcp4", fmt.Sprint("127.0.0.1:", base.Port)); err != nil {
		return nil, fmt.Errorf("%w; choose another --port", err)
	}
	s.host = s.listener.Addr().String()
	removeAbandoned()
	if s.folder, err = os.MkdirTemp("", fmt.Sprintf("%s%d-", folderPrefix, os.Getpid())); err != nil {
		return nil, errors.Join(err, s.listener.Close())
	}
	return s, nil
}

// URL is the address of the page, with its token.
func (s *Server) URL() string { return "http://" + s.host + "/" + s.token + "/" }

// Serve answers until ctx ends, and then stops all runs and removes all files.
func (s *Server) Serve(ctx context.Context) error {
	files, _ := fs.Sub(page, "page") // it is embedded
	routes := http.NewServeMux()
	routes.Handle("GET /", http.FileServerFS(files))
	routes.HandleFunc(
		"GET /start",
		func(w http.ResponseWriter, _ *http.Request) { answer(w, map[string]*file{"file": s.given}) },
	)
	routes.HandleFunc("POST /files", s.upload)
	routes.HandleFunc("POST /runs", func(w http.ResponseWriter, r *http.Request) { s.startRun(ctx, w, r) })
	routes.HandleFunc(
		"GET /runs/{id}",
		s.withRun(func(w http.ResponseWriter, _ *http.Request, r *run) { answer(w, r.snapshot()) }),
	)
	routes.HandleFunc(
		"POST /runs/{id}/stop",
		s.withRun(func(_ http.ResponseWriter, _ *http.Request, r *run) { r.stop() }),
	)
	routes.HandleFunc(
		"POST /runs/{id}/discard",
		s.withRun(func(_ http.ResponseWriter, _ *http.Request, r *run) { r.discard() }),
	)
	routes.HandleFunc("GET /runs/{id}/rows", s.withRun(browse))
	routes.HandleFunc("GET /runs/{id}/output", s.withRun(func(w http.ResponseWriter, request *http.Request, r *run) {
		r.recordOnce(request.Context())
		request.SetPathValue("what", "output")
		download(w, request, r)
	}))
	routes.HandleFunc("GET /runs/{id}/{what}", s.withRun(download))
	routes.HandleFunc("GET /example.csv", example)
	server := &http.Server{Handler: s.guard(http.StripPrefix("/"+s.token, routes)), ReadHeaderTimeout: 10 * time.Second}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	err := server.Serve(s.listener)
	if errors.Is(err, http.ErrServerClosed) {
		err = nil
	}
	s.mutex.Lock()
	for _, r := range s.runs {
		r.stop()
	}
	s.mutex.Unlock()
	_ = tree.Remove(s.folder) // at once, in case a second interrupt does not wait for the runs
	s.work.Wait()
	return errors.Join(err, tree.Remove(s.folder))
}

// guard refuses a request without the token, for another host, or from another origin.
func (s *Server) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		for name, value := range map[string]string{
			"Content-Security-Policy": policy, "X-Content-Type-Options": "nosniff", "Referrer-Policy": "same-origin",
			"Cache-Control":                "no-store",
			"Cross-Origin-Resource-Policy": "same-origin",
			"Cross-Origin-Opener-Policy":   "same-origin",
		} {
			w.Header().Set(name, value)
		}
		token, _, complete := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
		origin := r.Header.Get("Origin")
		site := r.Header.Get("Sec-Fetch-Site")
		foreign := origin != "" && origin != "http://"+s.host || site != "" && site != "same-origin" && site != "none"
		if r.Host != s.host || foreign || !complete || subtle.ConstantTimeCompare([]byte(token), []byte(s.token)) != 1 {
			http.Error(w, "Open the whole address that kith ui printed.", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}

// answer sends any value that encodes as JSON.
func answer(w http.ResponseWriter, value any) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(value) // it fails only if the page has gone
}
