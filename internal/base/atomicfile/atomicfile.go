// Package atomicfile replaces files so that a crash or a full disk leaves the old content or the
// new, never a mixture.
//
// Writers of one path must exclude each other. In return the temporary file has a fixed name, and
// a writer that is killed leaves nothing that the next one does not clear away.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/rogpeppe/go-internal/robustio"

	"github.com/tokentray/tokentray/internal/base/textfile"
)

// A File is a path and its new content.
type File struct {
	Path string
	Data []byte
}

// Write replaces one file, with mode 0600, making its folder if need be.
func Write(path string, data []byte) error { return WriteAll(File{path, data}) }

// WriteAll replaces all of the files, in order, or none. Everything is on the disk before the first
// file is touched, so only a crash in the moment of renaming can leave some new and some old.
func WriteAll(files ...File) error {
	for i, f := range files {
		if err := stage(f); err != nil {
			discard(files[:i+1])
			return err
		}
	}
	var undo []func()
	for i, f := range files {
		if i < len(files)-1 {
			undo = append(undo, restorer(f.Path))
		}
		// On Windows a rename fails for as long as a reader or a virus scanner has the file open.
		if err := robustio.Rename(TempName(f.Path), f.Path); err != nil {
			discard(files[i:])
			for _, restore := range slices.Backward(undo[:i]) {
				restore()
			}
			return err
		}
	}
	syncFolders(files)
	return nil
}

// TempName is where the new content of path waits.
func TempName(path string) string {
	return filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+".tmp")
}

// Reserve sets aside the disk space for the next write of path: as much as the file has now, and extra
// bytes more. That write then succeeds on a disk that has filled up meanwhile, unless the file system
// never writes in place.
func Reserve(path string, extra int64) error {
	size := extra
	if info, err := os.Stat(path); err == nil {
		size += info.Size()
	}
	temp, err := openTemp(path)
	if err != nil {
		return err
	}
	_, err = io.CopyN(temp, rand.Reader, size) // zeros may take no space
	if err = errors.Join(err, temp.Close()); err != nil {
		discard([]File{{Path: path}})
	}
	return err
}

// Rename is [os.Rename] that outlasts a power cut, and waits for a file that is in use on Windows.
func Rename(from, to string) error {
	if err := robustio.Rename(from, to); err != nil {
		return err
	}
	syncFolders([]File{{Path: to}})
	return nil
}

// Remove deletes a file if it is there. On Windows it waits for a reader or a virus scanner that has the file open.
func Remove(path string) error {
	if info, err := os.Lstat(path); err == nil && info.IsDir() {
		return os.Remove(path) // only if it is empty
	}
	return robustio.RemoveAll(path)
}

func stage(f File) error {
	temp, err := openTemp(f.Path)
	if err != nil {
		return err
	}
	return fill(temp, f.Data)
}

// openTemp opens the temporary file of path. It keeps one that [Reserve] has made, and with it the space.
func openTemp(path string) (*os.File, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, err
	}
	name := TempName(path)
	if info, err := os.Lstat(name); err == nil && isPrivateFile(info) {
		if temp, err := os.OpenFile(name, os.O_WRONLY, 0); err == nil {
			return temp, nil
		}
	}
	_ = os.Remove(name) // any other leftover would pass on its mode and owner
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
}

func isPrivateFile(info fs.FileInfo) bool {
	return info.Mode() == 0o600 || runtime.GOOS == "windows" && info.Mode().IsRegular()
}

// fill puts data on the disk and closes the file.
func fill(file *os.File, data []byte) error {
	_, err := file.Write(data)
	if err == nil {
		err = file.Truncate(int64(len(data)))
	}
	if err == nil {
		err = file.Sync()
	}
	return errors.Join(err, file.Close())
}

func discard(files []File) {
	for _, f := range files {
		_ = os.Remove(TempName(f.Path)) // the next write would clear it too
	}
}

// restorer returns a function that does its best to put path back as it is now.
func restorer(path string) func() {
	old, err := textfile.ReadStored(path, math.MaxInt32)
	return func() {
		if err == nil {
			_ = Write(path, old)
		} else if errors.Is(err, fs.ErrNotExist) {
			_ = os.Remove(path)
		}
	}
}

// syncFolders makes the renames survive a power cut, where the system allows syncing a folder.
func syncFolders(files []File) {
	synced := map[string]bool{}
	for _, f := range files {
		if dir := filepath.Dir(f.Path); !synced[dir] {
			synced[dir] = true
			if folder, err := os.Open(dir); err == nil {
				_ = folder.Sync()
				_ = folder.Close()
			}
		}
	}
}
