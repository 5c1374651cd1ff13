package source

import (
	"io"
	"os"
	"sync"

	"github.com/kithdata/kith/internal/storage/spill"
)

// keptInMemory is how many bytes of a pipe are kept before the rest goes to a temporary file.
const keptInMemory = 16 << 20

// pipe keeps what has been read of a stream, so that any number of readers can start from its beginning.
type pipe struct {
	from  io.Reader
	owned io.Closer // from, if it must be closed

	mutex sync.Mutex
	head  []byte
	rest  *spill.File
	size  int64
	end   error
}

func newPipe(from io.Reader) *pipe {
	if from == nil {
		return &pipe{from: os.Stdin}
	}
	return &pipe{from: from}
}

// replay starts a reading. A pipe that reads from another one keeps nothing itself.
func (p *pipe) replay() io.Reader {
	if earlier, isKept := p.from.(*replay); isKept {
		return &replay{pipe: earlier.pipe}
	}
	return &replay{pipe: p}
}

// readAt reads what is kept at an offset. At the end of that, it reads on in the stream.
func (p *pipe) readAt(into []byte, offset int64) (int, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()

	switch head := int64(len(p.head)); {
	case offset < head:
		return copy(into, p.head[offset:]), nil
	case offset < p.size:
		return p.rest.ReadAt(into[:min(int64(len(into)), p.size-offset)], offset-head)
	case p.end != nil:
		return 0, p.end
	}

	n, err := p.from.Read(into)
	p.end = err
	if err := p.keep(into[:n]); err != nil {
		p.end = err
		return 0, err
	}
	return n, err
}

func (p *pipe) keep(read []byte) (err error) {
	if p.rest == nil && len(p.head)+len(read) <= keptInMemory {
		p.head = append(p.head, read...)
		p.size += int64(len(read))
		return nil
	}

	if p.rest == nil {
		if p.rest, err = spill.Create(); err != nil {
			return err
		}
	}
	n, err := p.rest.Write(read)
	p.size += int64(n)
	return err
}

func (p *pipe) close() {
	if p.owned != nil {
		_ = p.owned.Close() // only read
	}
	if p.rest != nil {
		_ = p.rest.Close() // it has no name
	}
}

// replay is one reading of a pipe.
type replay struct {
	pipe   *pipe
	offset int64
}

func (r *replay) Read(into []byte) (int, error) {
	n, err := r.pipe.readAt(into, r.offset)
	r.offset += int64(n)
	return n, err
}
