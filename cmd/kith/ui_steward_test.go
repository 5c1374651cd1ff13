package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/kithdata/kith/internal/testenv"
)

// enter types into a field, or chooses from a menu.
func (p tab) enter(selector, value string) {
	p.t.Helper()
	p.run(fmt.Sprintf(`const field = await find(%q);
		field.value = %q;
		for (const kind of ["input", "change"]) field.dispatchEvent(new Event(kind, { bubbles: true }));
		await new Promise((wake) => setTimeout(wake, 50))`, selector, value))
}

func (p tab) expectAbsent(selector string) {
	p.t.Helper()
	if found := p.run(fmt.Sprintf(`return document.querySelector(%q)?.outerHTML ?? ""`, selector)); found != "" {
		p.t.Errorf("the page has %s", found)
	}
}

func (p tab) download(selector string) string {
	p.t.Helper()
	return p.run(fmt.Sprintf(`return (await fetch((await find(%q)).href)).text()`, selector))
}

// advance presses the button for the next step, and waits for something that only that step has.
func (p tab) advance(to int) {
	p.t.Helper()
	p.click("#next")
	p.text(fmt.Sprintf("#step-%d[aria-current]", to))
}

// finish goes from the columns to the release.
func (p tab) finish() {
	p.t.Helper()
	p.advance(3)
	p.enter("#set-effort", "fast")
	p.advance(4)
	p.expect("#verdict", "Safe at k")
}

// expectDownloadOfCommand runs the command that the page shows on some files, and returns the release that both give.
func (p tab) expectDownloadOfCommand(files map[string]string) string {
	p.t.Helper()
	downloaded, folder := p.download("#download-output"), p.t.TempDir()
	for name, content := range files {
		testenv.Check(p.t, os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600))
	}
	shell := exec.CommandContext(p.t.Context(), "sh", "-c", p.text("#command")+" --no-ledger")
	shell.Dir = folder
	mustRun(p.t, shell)

	written, err := os.ReadFile(filepath.Join(folder, strings.TrimPrefix(p.text("#download-output"), "Download ")))
	testenv.Check(p.t, err)
	if downloaded != string(written) {
		p.t.Errorf("the download differs from the release of %s", p.text("#command"))
	}
	return downloaded
}

func TestNextMonthsFileWithASavedConfig(t *testing.T) {
	address, _ := serveUI(t)
	page := openTab(startChromium(t), t, address)
	patients := example(t, "patients.csv")
	page.drop("may.csv", patients)
	page.advance(2)
	page.enter("#role-4", "drop")
	page.finish()
	config := page.download("#download-config")

	// A new session knows only the config. In the new file, zip is gone and ward is new.
	page.run(`sessionStorage.clear()`)
	page = openTab(page.ctx, t, address)
	june := strings.Replace(patients, "zip", "ward", 1)
	page.drop("june.csv", june)
	page.give("#config", "may-safe.yaml", config)
	page.run(`await new Promise((wake) => setTimeout(wake, 500))`)
	page.advance(2)
	page.expect("#recalled", "check their roles: ward")
	page.expect("#recalled", "Gone: zip")
	page.checkAccessibility()
	page.finish()

	released := page.expectDownloadOfCommand(map[string]string{"june.csv": june})
	if header, _, _ := strings.Cut(released, "\n"); header != "age,sex,ward,diagnosis" {
		t.Errorf("the release has the columns %s", header)
	}
}

func TestATrialInTwoFilesStillJoins(t *testing.T) {
	address, _ := serveUI(t)
	page := openTab(startChromium(t), t, address)
	subjects, visits := example(t, "trial-subjects.csv"), example(t, "trial-visits.csv")
	page.drop("subjects.csv", subjects)
	page.advance(2)
	page.click("#link-0")
	page.click("#make-key")
	key := page.download("#download-key")
	page.checkAccessibility()
	page.finish()
	first := page.expectDownloadOfCommand(map[string]string{"subjects.csv": subjects, "study.key": key})

	page.click("#another")
	page.text("#example")
	page.drop("visits.csv", visits)
	page.advance(2)
	page.enter("#role-2", "shift")
	page.enter("#role-3", "sensitive")
	page.finish()
	page.expect("#study-files", "subjects-safe.csv")
	page.checkAccessibility()
	second := page.expectDownloadOfCommand(map[string]string{"visits.csv": visits, "study.key": key})

	pseudonyms := regexp.MustCompile(`(?m)^[0-9a-f]{32}`).FindAllString(second, -1)
	for _, pseudonym := range pseudonyms {
		if !strings.Contains(first, pseudonym) {
			t.Fatalf("%s has visits, and is no subject", pseudonym)
		}
	}
	if len(pseudonyms) != 200 || strings.Contains(first+second, "S001") {
		t.Errorf("%d visits have a pseudonym, or an id is published", len(pseudonyms))
	}
}

func TestAWideTableInAFewClicks(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 24))
	survey := "age,sex"
	for question := range 118 {
		survey += fmt.Sprint(",", []string{"Q", "health"}[question/100], question)
	}
	for range 150 {
		survey += fmt.Sprint("\n", 18+random.IntN(60), ",", pick(random, "F", "M"))
		for range 118 {
			survey += fmt.Sprint(",", 1+random.IntN(5))
		}
	}

	address, _ := serveUI(t)
	page := openTab(startChromium(t), t, address)
	page.run(`window.clicks = 0; for (const kind of ["click", "change"]) addEventListener(kind, () => clicks++, true)`)
	page.drop("survey.csv", survey)
	page.advance(2)
	page.click("#plan-usual")
	page.enter("#filter", "health*")
	page.enter("#many", "drop")
	page.checkAccessibility()
	page.finish()

	released := page.expectDownloadOfCommand(map[string]string{"survey.csv": survey})
	header, _, _ := strings.Cut(released, "\n")
	if clicks := page.run(`return String(clicks < 10 || clicks)`); clicks != "true" || strings.Count(header, ",") != 101 {
		t.Errorf("%s clicks give the columns %s", clicks, header)
	}
}

func TestChoosingAndGoingBack(t *testing.T) {
	address, _ := serveUI(t)
	page := openTab(startChromium(t), t, address)
	page.click("#example")
	page.advance(2)
	page.advance(3)
	page.click("#rows-next")
	page.expect("#first-row[value='9']", "")

	page.enter("#target", "max-average-risk")
	page.enter("#amount", "0,09")
	page.expect(".figures", "Average risk")
	page.expectAbsent(".notice.bad:not(#ruined *)")
	page.enter("#amount", "many")
	if text := page.text(".notice.bad"); !strings.Contains(text, "“Average risk”") || strings.Contains(text, "--") {
		t.Errorf("a bad number gives %q", text)
	}

	for _, step := range []string{"#step-2[aria-current]", "#step-1[aria-current]"} {
		page.run(`history.back()`)
		page.text(step)
	}
}

func TestComparingOnThePage(t *testing.T) {
	address, _ := serveUI(t)
	page := openTab(startChromium(t), t, address)
	patients := example(t, "patients.csv")
	page.click("#use-compare")
	page.drop("patients.csv", patients)
	page.give("#file-release", "copy.csv", patients)
	page.click("#run")
	page.expect("#command", "kith compare patients.csv copy.csv")
	page.text(".notice.bad #verdict")
	page.checkAccessibility()
}
