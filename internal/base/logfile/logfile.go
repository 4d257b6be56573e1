// Package logfile is a log that never grows past a limit.
package logfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"sync"

	"github.com/tokentray/tokentray/internal/base/textfile"
)

// MaxSize is that of a log file. A full one becomes NAME.old, in place of the one before.
const MaxSize = 256 << 10

// A File is safe for concurrent use. A log that cannot be written is no reason to stop, so its
// failures are dropped.
type File struct {
	path string

	mu      sync.Mutex
	file    *os.File // nil until the first write, and while it cannot be opened
	size    int64
	crashes bool
}

// At returns the log at path, without touching the disk.
func At(path string) *File { return &File{path: path} }

// TakeCrashes has the runtime write a crash of this process to the log too.
func (f *File) TakeCrashes() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.crashes = true
	f.open()
}

// Write implements [io.Writer]. It always reports success.
func (f *File) Write(text []byte) (int, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	kept := text[:min(len(text), MaxSize)]
	if !f.isOpen() {
		f.open()
	}
	if f.size+int64(len(kept)) > MaxSize {
		_ = f.close()
		_ = os.Rename(f.path, f.path+".old")
		f.open()
	}
	if f.file != nil && f.size+int64(len(kept)) <= MaxSize {
		n, _ := f.file.Write(kept)
		f.size += int64(n)
	}
	return len(text), nil
}

// isOpen is false also when the file has been deleted or replaced since it was opened.
func (f *File) isOpen() bool {
	if f.file == nil {
		return false
	}
	opened, _ := f.file.Stat()
	there, _ := os.Stat(f.path)
	return os.SameFile(opened, there)
}

func (f *File) open() {
	_ = f.close()
	_ = os.Mkdir(filepath.Dir(f.path), 0o700) // but not the profile, which a demo has deleted at its end
	if textfile.RefuseSpecial(f.path) != nil {
		return
	}
	file, err := os.OpenFile(f.path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return
	}
	f.file = file
	f.size, _ = file.Seek(0, io.SeekEnd)
	if f.crashes {
		_ = debug.SetCrashOutput(file, debug.CrashOptions{})
	}
}

// Close releases the file, which Windows needs before it can be deleted.
func (f *File) Close() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.close()
}

func (f *File) close() (err error) {
	if f.file == nil {
		return nil
	}
	if f.crashes { // the runtime has a handle of its own
		err = debug.SetCrashOutput(nil, debug.CrashOptions{})
	}
	err = errors.Join(err, f.file.Close())
	f.file = nil
	return err
}
