// Command arguments writes the functions of the Python and R packages from the settings of each command.
// Run "go generate ./internal/job/arguments" after a setting changes. A test fails until then.
package main

//go:generate go run . ../../..

import (
	"bytes"
	"embed"
	"log"
	"os"
	"path/filepath"
	"strings"
	"text/template"
)

//go:embed *.tmpl
var templates embed.FS

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: arguments ROOT")
	}

	files, err := generate()
	if err != nil {
		log.Fatal(err)
	}

	for name, content := range files {
		if err := os.WriteFile(filepath.Join(os.Args[1], name), content, 0o600); err != nil {
			log.Fatal(err)
		}
	}
}

// generate returns each file by its path from the root of the repository.
func generate() (map[string][]byte, error) {
	parsed, err := template.New("").Funcs(template.FuncMap{
		"wrap":           wrap,
		"rd":             strings.NewReplacer(`\`, `\\`, "%", `\%`, "{", `\{`, "}", `\}`).Replace,
		"docstring":      strings.NewReplacer(`\`, `\\`).Replace,
		"defaultMissing": defaultMissing,
	}).ParseFS(templates, "*.tmpl")
	if err != nil {
		return nil, err
	}

	type page struct {
		template string
		commands []command
	}
	all := commands()
	pages := map[string]page{
		"python/src/kith/_commands.py": {"python.tmpl", all},
		"r/R/commands.R":               {"r.tmpl", all},
	}
	for _, c := range all {
		pages["r/man/kith_"+c.Name+".Rd"] = page{"rd.tmpl", []command{c}}
	}

	files := map[string][]byte{}
	for name, page := range pages {
		var out bytes.Buffer
		if err := parsed.ExecuteTemplate(&out, page.template, page.commands); err != nil {
			return nil, err
		}
		files[name] = out.Bytes()
	}
	return files, nil
}

// wrap breaks a text into lines that the linters of both languages accept, and indents all but the first.
func wrap(indent int, text string) string {
	const width = 100

	var lines []string
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && indent+len(lines[last])+1+len(word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n"+strings.Repeat(" ", indent))
}
