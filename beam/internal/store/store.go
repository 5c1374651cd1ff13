// Package store reaches local paths, s3:// and gs:// alike, through Beam's file systems. kith's
// readers and writers need a local file, so an object passes through a private temporary one.
package store

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/gcs"   // registers gs://
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/local" // registers plain paths
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/s3"    // registers s3://

	"github.com/kithdata/kith/internal/storage/atomicfile"
	"github.com/kithdata/kith/internal/storage/tableformat"
)

// IsURL reports whether a location lies in an object store.
func IsURL(location string) bool { return strings.Contains(location, "://") }

// Absolute returns a location that means the same in any working directory.
func Absolute(location string) (string, error) {
	if IsURL(location) {
		return strings.TrimRight(location, "/"), nil
	}
	return filepath.Abs(location)
}

// Parent returns the folder of an absolute location.
func Parent(location string) string { return location[:max(0, strings.LastIndex(location, "/"))] }

func with(ctx context.Context, location string, use func(filesystem.Interface) error) error {
	system, err := filesystem.New(ctx, location)
	if err == nil {
		err = errors.Join(use(system), system.Close())
	}
	if err != nil {
		return fmt.Errorf("%s: %w", location, err)
	}
	return nil
}

// Exists reports whether there is a file or a folder with anything in it. A local folder counts even if it is empty.
func Exists(ctx context.Context, location string) (bool, error) {
	if !IsURL(location) {
		_, err := os.Lstat(location)
		return err == nil, nil
	}

	location = strings.TrimRight(location, "/")
	names, err := startingWith(ctx, location)
	return slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name+"/", location+"/") }), err
}

// Fetch calls use with a local folder that holds copies of some objects, and then removes it.
// They have their own names there, below the folder that they share.
func Fetch(ctx context.Context, urls []string, use func(folder string) error) error {
	folder, err := os.MkdirTemp("", "kith-beam-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(folder) }()

	shared := sharedFolder(urls)
	for _, url := range urls {
		below := strings.TrimPrefix(url, shared+"/")
		if !filepath.IsLocal(below) {
			return fmt.Errorf("%s: no file can have this name", url)
		}

		local := filepath.Join(folder, below)
		if err := os.MkdirAll(filepath.Dir(local), 0o700); err != nil {
			return err
		}
		if err := copyFile(ctx, url, local); err != nil {
			return err
		}
	}

	if err = use(folder); err != nil && len(urls) > 0 {
		return errors.New(strings.ReplaceAll(err.Error(), folder, shared))
	}
	return err
}

// sharedFolder returns the deepest folder that holds all objects, and lies above their partitions.
func sharedFolder(urls []string) string {
	if len(urls) == 0 {
		return ""
	}

	shared, _, partitioned := strings.Cut(urls[0], partitionMark)
	if !partitioned {
		shared = Parent(urls[0])
	}
	for _, url := range urls {
		for shared != "" && !strings.HasPrefix(url, shared+"/") {
			shared = Parent(shared)
		}
	}
	return shared
}

// Local calls use with the path of a file, or of a copy of an object. An object in a partition comes as
// a folder that holds only it, since that is how a reader learns the partition's columns.
func Local(ctx context.Context, location string, use func(path string) error) error {
	if !IsURL(location) {
		return use(location)
	}

	return Fetch(ctx, []string{location}, func(folder string) error {
		_, below, partitioned := strings.Cut(location, partitionMark)
		if !partitioned {
			return use(filepath.Join(folder, path.Base(location)))
		}
		if !tableformat.IsPart(filepath.Join(folder, below)) {
			return fmt.Errorf("%s: folders such as year=2020 become columns only for Parquet; write the parts so", location)
		}
		return use(folder)
	})
}

// Put lets write make a local file, which then appears whole at a location.
func Put(ctx context.Context, location string, write func(path string) error) error {
	if !IsURL(location) {
		if err := os.MkdirAll(filepath.Dir(location), 0o777); err != nil {
			return err
		}
		return write(location)
	}
	return Fetch(ctx, nil, func(folder string) error {
		local := filepath.Join(folder, path.Base(location))
		if err := write(local); err != nil {
			return err
		}
		return copyFile(ctx, local, location)
	})
}

// PutBytes is Put for a small file.
func PutBytes(ctx context.Context, location string, content []byte) error {
	return Put(ctx, location, func(path string) error {
		return atomicfile.Write(path, true, func(w io.Writer) error {
			_, err := w.Write(content)
			return err
		})
	})
}

// copyFile closes its target only after a whole copy: closing is what makes an object appear.
func copyFile(ctx context.Context, from, to string) error {
	ctx, abandon := context.WithCancel(ctx)
	defer abandon()
	return with(ctx, from, func(source filesystem.Interface) error {
		in, err := source.OpenRead(ctx, escaped(from))
		if err != nil {
			return err
		}
		defer func() { _ = in.Close() }() // only read
		return with(ctx, to, func(target filesystem.Interface) error {
			out, err := target.OpenWrite(ctx, escaped(to))
			if err != nil {
				return err
			}
			if _, err := io.Copy(out, in); err != nil {
				return err
			}
			return out.Close()
		})
	})
}

// Mailbox returns a new location in a folder, which workers can write a result to, and a function that removes it.
// A local one can be written by any user who has been told its name.
func Mailbox(ctx context.Context, folder string) (location string, remove func() error, err error) {
	folder, _, _ = strings.Cut(folder, partitionMark)
	name := folder + "/.kith-beam-" + rand.Text()
	if IsURL(folder) {
		return name + ".json", func() error {
			return with(ctx, name, func(system filesystem.Interface) error {
				if remover, can := system.(filesystem.Remover); can {
					return remover.Remove(context.WithoutCancel(ctx), escaped(name+".json"))
				}
				return nil
			})
		}, nil
	}
	inner := filepath.Join(name, rand.Text())
	if err := os.Mkdir(name, 0o700); err != nil {
		return "", nil, err
	}
	err = errors.Join(os.Mkdir(inner, 0o700), os.Chmod(inner, 0o777), os.Chmod(name, 0o711))
	return filepath.Join(inner, "result.json"), func() error { return os.RemoveAll(name) }, err
}
