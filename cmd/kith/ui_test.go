package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/kithdata/kith/internal/testenv"
)

// serveUI starts kith ui with a temporary folder of its own, which must be empty once kith has ended.
func serveUI(t *testing.T) (address, temporary string) {
	t.Helper()
	temporary = t.TempDir()
	cmd := kith(t, t.TempDir(), "ui", "--no-browser")
	cmd.Env = append(cmd.Env, "TMPDIR="+temporary)
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	output, err := cmd.StdoutPipe()
	testenv.Check(t, err)
	testenv.Check(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Wait() // it was interrupted
		if left, _ := os.ReadDir(temporary); len(left) > 0 {
			t.Errorf("kith ui left %v", left)
		}
	})
	address, err = bufio.NewReader(output).ReadString('\n')
	testenv.Check(t, err)
	return strings.TrimSpace(address), temporary
}

// tab drives one page as a user would.
type tab struct {
	t   *testing.T
	ctx context.Context
}

func openTab(ctx context.Context, t *testing.T, address string) tab {
	t.Helper()
	var foreign atomic.Int32
	testenv.Check(t, chromedp.Listen(ctx, func(event any) { // as chromedp delivers events
		if sent, ok := event.(*network.EventRequestWillBeSent); ok && !strings.HasPrefix(sent.Request.URL, address) {
			foreign.Add(1)
		}
	}))
	t.Cleanup(func() {
		if foreign.Load() > 0 {
			t.Error("the page made a request to another address")
		}
	})
	testenv.Check(t, chromedp.Do(ctx, chromedp.Navigate(address)))
	return tab{t, ctx}
}

// run evaluates the body of an asynchronous function, in which find waits for an enabled element.
func (p tab) run(body string) string {
	p.t.Helper()
	const find = `const find = async (selector) => {
		for (let tries = 0; tries < 7200; tries++) {
			const element = document.querySelector(selector);
			if (element && !element.disabled) return element;
			await new Promise((wake) => setTimeout(wake, 25));
		}
		throw new Error("no " + selector + " in " + document.body.innerText);
	};`
	await := func(params *runtime.EvaluateParams) { params.AwaitPromise = new(true) }
	result, err := chromedp.Run(p.ctx, chromedp.Evaluate[string]("(async () => {"+find+body+`; return ""})()`, await))
	testenv.Check(p.t, err)
	return result
}

func (p tab) click(selector string) {
	p.t.Helper()
	p.run(fmt.Sprintf("(await find(%q)).click()", selector))
}

func (p tab) text(selector string) string {
	p.t.Helper()
	return p.run(fmt.Sprintf("return (await find(%q)).textContent", selector))
}

func (p tab) expect(selector, want string) {
	p.t.Helper()
	if got := p.text(selector); !strings.Contains(got, want) {
		p.t.Errorf("%s says %q, want %q", selector, got, want)
	}
}

func (p tab) drop(name, content string) {
	p.t.Helper()
	p.give("#file", name, content)
}

// give chooses a file in a field.
func (p tab) give(selector, name, content string) {
	p.t.Helper()
	p.run(fmt.Sprintf(`const field = await find(%q), dropped = new DataTransfer();
		dropped.items.add(new File([%q], %q));
		field.files = dropped.files;
		field.dispatchEvent(new Event("change"))`, selector, content, name))
}

func (p tab) checkAccessibility() {
	p.t.Helper()
	source, err := os.ReadFile(os.Getenv("KITH_AXE"))
	if err != nil {
		testenv.Lacking(p.t, "needs axe-core's axe.min.js at the path that KITH_AXE names")
	}
	p.run(string(source) + "\n")
	found := p.run(`const { violations } = await axe.run({ iframes: false, preload: false });
		const serious = violations.filter((each) => ["serious", "critical"].includes(each.impact));
		return serious.map((each) => each.id + " " + each.nodes[0].html).join("\n")`)
	if found != "" {
		p.t.Errorf("axe-core finds:\n%s", found)
	}
}

func example(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join("..", "..", "examples", name))
	testenv.Check(t, err)
	return string(content)
}

func TestPageGivesTheReleaseOfItsCommand(t *testing.T) {
	address, _ := serveUI(t)
	page := openTab(startChromium(t), t, address)
	patients := example(t, "patients.csv")
	page.drop("patients.csv", patients)
	for _, step := range []string{"#read-as", ".figures", "#point-10"} {
		page.text(step)
		page.checkAccessibility()
		page.click("#next")
	}
	page.expect("#verdict", "Safe at k = 5")
	page.checkAccessibility()
	page.expectDownloadOfCommand(map[string]string{"patients.csv": patients})
}

func TestTwoTabsAuditAndFindGroups(t *testing.T) {
	address, _ := serveUI(t)
	browser := startChromium(t)
	first := openTab(browser, t, address)
	first.click("#use-audit")
	first.drop("patients.csv", example(t, "patients.csv"))
	first.click("#run")
	first.expect("#verdict", "Failed: k is 1")
	first.checkAccessibility()
	if role := first.run(`return (await find("#role-0")).value`); role != "qi" {
		t.Errorf("an id is preselected as %s", role)
	}
	first.enter("#set-k", "1")
	first.expect("#stale", "Out of date")
	first.expectAbsent("#verdict")

	other, cancel := chromedp.NewContext(browser)
	defer cancel()
	second := openTab(other, t, address)
	second.click("#use-groups")
	second.drop("interests.csv", example(t, "interests.csv"))
	second.click("#run")
	second.expect("#verdict", "share")
	second.checkAccessibility()
	first.expect(".drop strong", "patients.csv")
}

func TestPageRefusesBadFilesAndShowsMarkupAsText(t *testing.T) {
	address, _ := serveUI(t)
	page := openTab(startChromium(t), t, address)
	page.drop("torn.csv", "age,town\n31,Aby\n32,\"Aby\n")
	page.expect(".notice.bad", "torn.csv")

	const markup = "<script>alert(1)<img src=x.png>"
	page.drop(markup+".csv", "age,head"+markup+"\n"+strings.Repeat("31,cell"+markup+"\n", 9))
	page.expect("#read-as", "9 rows")
	page.expect("thead", "head"+markup)
	page.expect("tbody", "cell"+markup)
	page.expect(".drop strong", "script")
	if active := page.run(`return document.querySelector("main script, main img")?.outerHTML ?? ""`); active != "" {
		t.Errorf("the file put %s on the page", active)
	}
}

func TestRunSurvivesReloadAndStops(t *testing.T) {
	address, _ := serveUI(t)
	page := openTab(startChromium(t), t, address)
	folder := t.TempDir()
	mustRun(t, kith(t, folder, "generate", "table", "--rows", "20000", "-o", "people.csv"))
	people, err := os.ReadFile(filepath.Join(folder, "people.csv"))
	testenv.Check(t, err)
	page.drop("people.csv", string(people))
	for _, step := range []string{"#read-as", ".figures", "#point-5"} {
		page.text(step)
		page.click("#next")
	}
	page.run(`await find("#stop"); await new Promise((wake) => setTimeout(wake, 1000))`)
	testenv.Check(t, chromedp.Do(page.ctx, chromedp.Navigate(address)))
	page.click("#stop")
	page.text("#again")
	page.expect("main", "stopped")
}

func TestServerAnswersOnlyItsOwnPage(t *testing.T) {
	address, temporary := serveUI(t)
	upload := func(url, host, origin string) int {
		request, err := http.NewRequestWithContext(t.Context(), "POST", url+"files?name=a.csv", strings.NewReader("a\n1\n"))
		testenv.Check(t, err)
		request.Host = host
		request.Header.Set("Origin", origin)
		response, err := http.DefaultClient.Do(request)
		testenv.Check(t, err)
		_, _ = io.Copy(io.Discard, response.Body)
		testenv.Check(t, response.Body.Close())
		return response.StatusCode
	}
	host := strings.Split(address, "/")[2]
	own := "http://" + host
	for name, status := range map[string]int{
		"no token":       upload(own+"/", host, own),
		"a wrong token":  upload(own+"/wrong/", host, own),
		"another host":   upload(address, "other.invalid", own),
		"another origin": upload(address, host, "http://other.invalid"),
	} {
		if status != http.StatusForbidden {
			t.Errorf("a request with %s got status %d", name, status)
		}
	}
	if status := upload(address, host, own); status != http.StatusOK {
		t.Fatalf("the page's own upload got status %d", status)
	}
	testenv.Check(t, filepath.Walk(temporary, func(path string, info fs.FileInfo, err error) error {
		if err == nil && path != temporary && info.Mode().Perm()&0o077 != 0 {
			t.Errorf("others can read %s", path)
		}
		return err
	}))
}
