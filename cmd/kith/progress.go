package main

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"github.com/kithdata/kith/internal/document"
)

// progress draws a bar on a terminal once a command has run for a second. Elsewhere it writes a line now and then.
type progress struct {
	mutex    sync.Mutex
	step     string
	done     float64
	from, to time.Time // if set, the bar follows the clock

	drawing sync.Mutex
	out     io.Writer
	bars    *mpb.Progress
	bar     *mpb.Bar
	timer   *time.Timer
	stopped bool
}

const (
	progressSteps = 1000
	barWidth      = 10 // leaves the longest step room in 80 columns

	// Lines are for a log, so a short run writes none and a long one ever fewer.
	firstLinePause, longestLinePause = 10 * time.Second, 5 * time.Minute
)

// startProgress shows nothing if it is to be quiet.
func startProgress(quiet bool) *progress {
	p := &progress{step: "reading", out: os.Stderr}
	p.drawing.Lock()
	defer p.drawing.Unlock()

	switch {
	case quiet:
	case term.IsTerminal(int(os.Stderr.Fd())) && os.Getenv("TERM") != "dumb":
		p.timer = time.AfterFunc(time.Second, p.draw)
	default:
		p.writeLineAfter(firstLinePause)
	}
	return p
}

// writeLineAfter writes the state after a pause, and goes on with a longer one.
func (p *progress) writeLineAfter(pause time.Duration) {
	time.AfterFunc(pause, func() {
		p.drawing.Lock()
		defer p.drawing.Unlock()
		if p.stopped {
			return
		}

		step, done := p.state()
		if percent := min(99, int(100*done)); percent > 0 {
			step = fmt.Sprintf("%d%% done, %s", percent, step)
		}
		_, _ = fmt.Fprintln(p.out, "kith:", document.Printable(step))
		p.writeLineAfter(min(pause+pause/5, longestLinePause))
	})
}

func (p *progress) set(step string, done float64) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.step, p.done = step, done
}

// countDown makes the bar show how much of a time limit has passed.
func (p *progress) countDown(step string, limit time.Duration) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.step = step
	p.from = time.Now()
	p.to = time.Now().Add(limit)
}

func (p *progress) state() (step string, done float64) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.to.After(p.from) {
		return p.step, float64(time.Since(p.from)) / float64(p.to.Sub(p.from))
	}
	return p.step, p.done
}

func (p *progress) draw() {
	p.drawing.Lock()
	defer p.drawing.Unlock()
	if p.stopped {
		return
	}
	if p.bars == nil {
		p.bars = mpb.New(mpb.WithOutput(p.out), mpb.WithWidth(barWidth))
		p.bar = p.bars.AddBar(progressSteps, mpb.PrependDecorators(decor.Percentage(decor.WC{W: 5})),
			mpb.AppendDecorators(decor.Any(func(decor.Statistics) string { step, _ := p.state(); return step })))
	}
	_, done := p.state()
	p.bar.SetCurrent(min(progressSteps-1, int64(done*progressSteps)))
	p.timer.Reset(100 * time.Millisecond)
}

// println writes a line to standard error, above the bar.
func (p *progress) println(line string) {
	p.drawing.Lock()
	defer p.drawing.Unlock()
	if p.bars != nil && !p.stopped {
		_, _ = fmt.Fprintln(p.bars, line)
	} else {
		_, _ = fmt.Fprintln(p.out, line)
	}
}

// stop removes the bar. It may be called more than once.
func (p *progress) stop() {
	p.drawing.Lock()
	defer p.drawing.Unlock()
	if p.bars != nil && !p.stopped {
		p.bar.Abort(true)
		p.bars.Wait()
	}
	p.stopped = true
}
