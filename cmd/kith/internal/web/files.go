package web

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"
	"unicode"

	"github.com/kithdata/kith/internal/limit"
	"github.com/kithdata/kith/internal/storage/tree"
)

const folderPrefix = "kith-ui-"

// file is one that the page was given. The page names files only by their ID.
type file struct {
	ID   string `json:"id"`
	Name string `json:"name"`
	Size int64  `json:"size"`
	path string
}

// upload stores the body of a request in a folder of its own, under the name that the user knows.
func (s *Server) upload(w http.ResponseWriter, r *http.Request) {
	f := &file{ID: rand.Text(), Name: fileName(r.URL.Query().Get("name"))}
	f.path = filepath.Join(s.folder, f.ID, f.Name)
	options, _ := s.base.Reading() // Listen checked it
	err := limit.Check(f.Name, float64(r.ContentLength), options.MaxMemory)
	if err == nil {
		f.Size, err = store(f.path, io.LimitReader(r.Body, options.MaxMemory+1))
	}
	if err = cmp.Or(err, limit.Check(f.Name, float64(f.Size), options.MaxMemory)); err != nil {
		_ = tree.Remove(filepath.Dir(f.path))
		http.Error(w, s.withoutFolders(err.Error()), http.StatusBadRequest)
		return
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.files[f.ID] = f
	answer(w, f)
}

// fileName keeps a name from leaving its folder, or from passing for a flag or a hidden file.
func fileName(name string) string {
	const longest = 150
	name = strings.Map(func(r rune) rune {
		if strings.ContainsRune(notInNames, r) || unicode.IsControl(r) {
			return '_'
		}
		return r
	}, strings.ToValidUTF8(name[max(0, len(name)-longest):], ""))

	name = cmp.Or(strings.TrimLeft(name, ".-"), "input")
	if !filepath.IsLocal(name) { // a device of Windows, such as NUL
		return "_" + name
	}
	return name
}

func store(path string, content io.Reader) (int64, error) {
	if err := os.Mkdir(filepath.Dir(path), 0o700); err != nil {
		return 0, err
	}
	out, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return 0, err
	}
	size, err := io.Copy(out, content)
	return size, errors.Join(err, out.Close())
}

func (s *Server) file(id string) (*file, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.files[id] == nil {
		return nil, errors.New("this file is no longer here; choose it again")
	}
	return s.files[id], nil
}

// withoutFolders leaves only the names of the private files that a text mentions.
func (s *Server) withoutFolders(text string) string {
	return regexp.MustCompile(regexp.QuoteMeta(s.folder)+`[/\\][A-Z2-7]+[/\\]`).ReplaceAllString(text, "")
}

// removeAbandoned removes the folders of those who were killed before they could.
func removeAbandoned() {
	entries, _ := os.ReadDir(os.TempDir()) // Listen reports a folder that cannot be used
	for _, entry := range entries {
		var owner int
		if _, err := fmt.Sscanf(entry.Name(), folderPrefix+"%d-", &owner); err != nil {
			continue
		}

		if folder, err := entry.Info(); err == nil && hasEnded(owner, folder) {
			_ = tree.Remove(filepath.Join(os.TempDir(), entry.Name())) // that of another user stays
		}
	}
}

// download sends a file that a run made. With ?view, a report is shown in the page, where it can do nothing.
func download(w http.ResponseWriter, request *http.Request, r *run) {
	name := r.snapshot().Downloads[request.PathValue("what")]
	content, err := os.Open(filepath.Join(r.folder, name))
	if name == "" || err != nil {
		http.NotFound(w, request)
		return
	}
	defer func() { _ = content.Close() }() // only read
	if request.URL.Query().Has("view") && request.PathValue("what") == "report" {
		const inert = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'self'; sandbox allow-same-origin"
		w.Header().Set("Content-Security-Policy", inert)
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
	} else {
		w.Header().Set("Content-Type", "application/octet-stream")
		w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	}
	http.ServeContent(w, request, "", time.Time{}, content)
}
