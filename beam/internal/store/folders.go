package store

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/service/s3"

	"github.com/kithdata/kith/internal/storage/tableformat"
)

// partitionMark stands in a location before the folders of the form key=value, which are columns of its table.
const partitionMark = "/./"

// split returns the scheme and bucket of an object, as s3://data, and its key.
func split(location string) (bucket, key string) {
	scheme, rest, _ := strings.Cut(strings.Replace(location, partitionMark, "/", 1), "://")
	bucket, key, _ = strings.Cut(rest, "/")
	return scheme + "://" + bucket, key
}

// escaped spells a location for Beam's file systems, which parse it as a URL. Here, a key is always taken as it is.
func escaped(location string) string {
	if !IsURL(location) {
		return location
	}
	bucket, key := split(location)
	return bucket + (&url.URL{Path: "/" + key}).EscapedPath()
}

// startingWith lists, in order, the objects at any depth whose location starts with a prefix.
func startingWith(ctx context.Context, prefix string) (names []string, err error) {
	bucket, key := split(prefix)
	if strings.HasPrefix(bucket, "s3://") {
		names, err = listS3(ctx, bucket, key)
	} else {
		pattern := strings.NewReplacer("*", "[*]", "?", "[?]", "[", "[[]").Replace(key) + "**"
		err = with(ctx, prefix, func(system filesystem.Interface) error {
			names, err = system.List(ctx, escaped(bucket+"/"+pattern))
			return err
		})
	}
	slices.Sort(names)
	return names, err
}

// listS3 asks S3 itself, since no pattern of Beam's crosses a / there.
func listS3(ctx context.Context, bucket, prefix string) (names []string, _ error) {
	settings, err := config.LoadDefaultConfig(ctx)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", bucket, err)
	}

	request := &s3.ListObjectsV2Input{Bucket: aws.String(strings.TrimPrefix(bucket, "s3://")), Prefix: &prefix}
	for pages := s3.NewListObjectsV2Paginator(s3.NewFromConfig(settings), request); pages.HasMorePages(); {
		page, err := pages.NextPage(ctx)
		if err != nil {
			return nil, fmt.Errorf("%s/%s: %w", bucket, prefix, err)
		}
		for _, object := range page.Contents {
			names = append(names, bucket+"/"+aws.ToString(object.Key))
		}
	}
	return names, nil
}

// Files lists what a location names: one object, or else the objects of a folder and its subfolders, or else those
// that a pattern matches or that lie in the folders it matches. Markers and hidden objects are left out.
func Files(ctx context.Context, location string) ([]string, error) {
	location, err := Absolute(location)
	if err != nil || !IsURL(location) {
		return []string{location}, err
	}

	root, names, err := find(ctx, location)
	if err != nil {
		return nil, err
	}
	if err := refuseTableFormats(ctx, root, names); err != nil {
		return nil, err
	}

	var files []string
	for _, name := range names {
		below := name[len(root)+1:]
		switch {
		case name != location && isHidden(below):
		case strings.Contains(path.Dir(below), "="):
			files = append(files, root+partitionMark+below)
		default:
			files = append(files, name)
		}
	}
	if files == nil {
		return nil, fmt.Errorf("%s: no such object", location)
	}
	return files, nil
}

// find returns all objects that a location names, and the folder that they lie below.
func find(ctx context.Context, location string) (root string, names []string, err error) {
	bucket, key := split(location)
	fixed := key
	if at := strings.IndexAny(key, "*?["); at >= 0 {
		fixed = key[:at]
	}
	if names, err = startingWith(ctx, bucket+"/"+fixed); err != nil {
		return "", nil, err
	}

	if slices.Contains(names, location) {
		return Parent(location), []string{location}, nil
	}
	outside := func(name string) bool { return !strings.HasPrefix(name, location+"/") }
	if inside := slices.DeleteFunc(slices.Clone(names), outside); len(inside) > 0 {
		return location, inside, nil
	}

	return Parent(bucket + "/" + fixed), slices.DeleteFunc(names, func(name string) bool {
		return !matches(strings.Split(key, "/"), strings.Split(name[len(bucket)+1:], "/"))
	}), nil
}

// matches reports whether the parts of a key start with what the parts of a pattern ask. ** is any number of folders.
func matches(pattern, parts []string) bool {
	switch {
	case len(pattern) == 0:
		return true
	case len(parts) == 0:
		return false
	case pattern[0] == "**":
		return matches(pattern[1:], parts) || matches(pattern, parts[1:])
	}
	same, _ := path.Match(pattern[0], parts[0]) // a malformed pattern matches nothing
	return same && matches(pattern[1:], parts[1:])
}

// isHidden is true of a folder's own marker, and of what lies in a folder such as _temporary, which was never committed.
func isHidden(key string) bool {
	parts := strings.Split(key, "/")
	for i, part := range parts {
		isPartition := i < len(parts)-1 && strings.Contains(part, "=")
		if !isPartition && (strings.HasPrefix(part, ".") || strings.HasPrefix(part, "_")) {
			return true
		}
	}
	return strings.HasSuffix(key, "/") || strings.HasSuffix(key, "_$folder$")
}

// refuseTableFormats refuses objects of a table that keeps replaced rows. Its root may lie among them or above them.
func refuseTableFormats(ctx context.Context, root string, names []string) error {
	for _, format := range tableformat.All() {
		refuse := func(names []string) error {
			for _, name := range names {
				table, file, inside := strings.Cut(name, "/"+format.Folder+"/")
				if marks, _ := path.Match(cmp.Or(format.Files, "*"), path.Base(file)); inside && marks {
					return format.Refusal(table)
				}
			}
			return nil
		}
		if err := refuse(names); err != nil {
			return err
		}

		// A pattern may pass by the table's own folder.
		start := root
		if len(names) > 0 {
			start = Parent(names[0])
		}
		for folder := start; strings.Count(folder, "/") >= 2; folder = Parent(folder) {
			found, _ := startingWith(ctx, folder+"/"+format.Folder+"/") // who may not list a folder above is not stopped
			if err := refuse(found); err != nil {
				return err
			}
		}
	}
	return nil
}
