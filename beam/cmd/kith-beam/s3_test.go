package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/universal/extworker"
	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"

	"github.com/kithdata/kith/beam/internal/store"
	"github.com/kithdata/kith/export"
	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/testenv"
)

// serveWorkers is the main function of a worker's process. It prints its address.
func serveWorkers() {
	flag.Parse()
	beam.Init()
	pool, err := extworker.StartLoopback(context.Background(), 0)
	if err != nil {
		panic(err)
	}
	fmt.Println(pool.EnvironmentConfig(context.Background()))
	select {}
}

// cluster is an S3 server on loopback with a table in it, and a worker in a process and a folder of its own.
type cluster struct {
	objects *s3mem.Backend
	worker  *exec.Cmd
	flags   []string
}

func newCluster(t *testing.T, onPut func(c *cluster, key string)) *cluster {
	t.Helper()
	requireOnlyLoopback(t)
	c := &cluster{objects: s3mem.New()}
	testenv.Check(t, c.objects.CreateBucket("data"))
	s3 := gofakes3.New(c.objects).Server()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s3.ServeHTTP(w, r)
		if r.Method == http.MethodPut {
			onPut(c, r.URL.Path)
		}
	}))
	t.Cleanup(server.Close)
	for name, value := range map[string]string{
		"AWS_ENDPOINT_URL":          server.URL,
		"AWS_REGION":                "us-east-1",
		"AWS_ACCESS_KEY_ID":         "dummy",
		"AWS_SECRET_ACCESS_KEY":     "dummy",
		"AWS_EC2_METADATA_DISABLED": "true", "AWS_REQUEST_CHECKSUM_CALCULATION": "when_required",
		"AWS_RESPONSE_CHECKSUM_VALIDATION": "when_required",
		"AWS_CONFIG_FILE":                  os.DevNull,
		"AWS_SHARED_CREDENTIALS_FILE":      os.DevNull,
	} {
		t.Setenv(name, value)
	}
	files := map[string]string{
		"hierarchy/town.csv": "A;north;*\nB;north;*\nC;south;*\nD;south;*\n",
		"in/a.csv":           "age,town\n",
		"in/b.csv":           "age,town\n",
	}
	for i := range 600 {
		files[[]string{"in/a.csv", "in/b.csv"}[i%2]] += fmt.Sprintf("%d,%c\n", 20+i*7%61, 'A'+i/2%4)
	}
	for key, text := range files {
		c.put(t, key, text)
	}
	c.worker = exec.CommandContext(t.Context(), os.Args[0])
	c.worker.Dir = t.TempDir()
	c.worker.Env = append(os.Environ(), "KITH_BEAM_WORKER=1", "TMPDIR="+c.worker.Dir)
	said, err := c.worker.StdoutPipe()
	testenv.Check(t, errors.Join(err, c.worker.Start()))
	t.Cleanup(func() { _ = c.worker.Wait() }) // the test's context kills it
	address, err := bufio.NewReader(said).ReadString('\n')
	testenv.Check(t, err)
	c.flags = []string{"--environment_type=external", "--environment_config=" + strings.TrimSpace(address)}
	return c
}

func (c *cluster) release() []string {
	const command = "release s3://data/in -k 5 --recode tight --hierarchy s3://data/hierarchy --effort fast " +
		"--shards 4 --format csv -o s3://data/out"
	return append(strings.Fields(command), c.flags...)
}

// written checks that each shard is safe by itself, and lists all that is in the bucket besides the input.
func (c *cluster) written(t *testing.T) (keys []string) {
	t.Helper()
	listed, err := c.objects.ListBucket("data", &gofakes3.Prefix{}, gofakes3.ListBucketPage{})
	testenv.Check(t, err)
	for _, each := range listed.Contents {
		if strings.HasPrefix(each.Key, "in/") || strings.HasPrefix(each.Key, "hierarchy/") {
			continue
		}
		keys = append(keys, each.Key)
		object, err := c.objects.GetObject("data", each.Key, nil)
		testenv.Check(t, err)
		content, err := io.ReadAll(object.Contents)
		testenv.Check(t, err)
		_, rows, _ := strings.Cut(string(content), "\n")
		for row := range strings.Lines(rows) {
			if strings.HasSuffix(each.Key, ".csv") &&
				strings.Count("\n"+strings.ReplaceAll(rows, "\n", "\n\n"), "\n"+row) < 5 {
				t.Errorf("%s has fewer than 5 rows like %q", each.Key, row)
			}
		}
	}
	return keys
}

func TestReleaseAndAuditOnS3(t *testing.T) {
	var last atomic.Value
	c := newCluster(t, func(_ *cluster, key string) {
		if strings.Contains(key, "/out/") {
			last.Store(key)
		}
	})
	released, _ := kithBeam(t, 0, c.release()...)
	want := []string{
		"out/_SUCCESS",
		"out/part-00000.csv",
		"out/part-00001.csv",
		"out/part-00002.csv",
		"out/part-00003.csv",
	}
	if got := c.written(t); !slices.Equal(got, want) || last.Load() != "/data/out/_SUCCESS" {
		t.Errorf("wrote %v, and last %v", got, last.Load())
	}
	audited, _ := kithBeam(t, 0, append([]string{"audit", "s3://data/out", "-k", "5"}, c.flags...)...)
	if audited.Rows != 600 || audited.Classes != released.Classes {
		t.Errorf("the release says %+v, and the audit %+v", released, audited)
	}
	if _, said := kithBeam(t, 2, c.release()...); !strings.Contains(said, "exists already") {
		t.Errorf("a second release said %q", said)
	}
}

func TestKilledWorkerLeavesNoMarker(t *testing.T) {
	killed := make(chan struct{})
	var once sync.Once
	c := newCluster(t, func(c *cluster, key string) {
		if strings.Contains(key, "/out/part-") {
			once.Do(func() {
				_ = c.worker.Process.Kill()
				close(killed)
			})
		}
	})
	// A runner may wait for ever for a worker that is gone.
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	go func() {
		<-killed
		time.AfterFunc(5*time.Second, stop)
	}()
	driver := exec.CommandContext(ctx, os.Args[0], c.release()...)
	driver.Dir = t.TempDir()
	driver.Env = append(os.Environ(), "KITH_BEAM_MAIN=1")
	err := driver.Run()
	if got := c.written(t); err == nil || len(got) == 0 || slices.Contains(got, "out/_SUCCESS") {
		t.Errorf("the driver ended with %v, and left %v", err, got)
	}
}

func TestTableFormatsOnS3AreRefused(t *testing.T) {
	c := newCluster(t, func(*cluster, string) {})
	for marker, format := range map[string]string{
		"in/_delta_log/0.json":            "Delta Lake",
		".hoodie/hoodie.properties":       "Hudi",
		"in/metadata/v1.metadata.json.gz": "Iceberg",
		"in/_spark_metadata/0":            "Spark streaming",
	} {
		c.put(t, marker, "x")
		if _, said := kithBeam(t, 2, c.release()...); !strings.Contains(said, format) {
			t.Errorf("with %s, a release said %q", marker, said)
		}
		_, err := c.objects.DeleteObject("data", marker)
		testenv.Check(t, err)
	}
}

func (c *cluster) put(t *testing.T, key, content string) {
	t.Helper()
	_, err := c.objects.PutObject("data", key, map[string]string{}, strings.NewReader(content), int64(len(content)), nil)
	testenv.Check(t, err)
}

// ages returns a Parquet file of five rows.
func ages(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "part.parquet")
	column := &ingest.Column{Name: "age", Values: []string{"30"}, Codes: make([]uint32, 5)}
	testenv.Check(t, export.Table(path, &ingest.Table{Columns: []*ingest.Column{column}}, export.Options{}))
	content, err := os.ReadFile(path)
	testenv.Check(t, err)
	return string(content)
}

func TestFoldersOnS3AreReadWhole(t *testing.T) {
	c := newCluster(t, func(*cluster, string) {})
	for _, key := range []string{
		"deep/a.csv", "deep/more/b.csv", "deep/more/still/c.csv", "deep/_temporary/0/d.csv", "deeper/e.csv",
		"100% [odd]?/a#1.csv", "100% [odd]?/b%20?.csv",
	} {
		c.put(t, key, "age\n30\n")
	}
	for _, folder := range []string{"year=2020/town=A", "year=2020/town=B%2FC", "year=2021/town=A"} {
		c.put(t, "hive/"+folder+"/part-0.parquet", ages(t))
	}

	for location, want := range map[string]answer{
		"deep":           {Rows: 3, Classes: 1},
		"deep/**/*.csv":  {Rows: 3, Classes: 1},
		"deep/*.csv":     {Rows: 1, Classes: 1},
		"100% [odd]?":    {Rows: 2, Classes: 1},
		"hive":           {Rows: 15, Classes: 3},
		"hive/year=202?": {Rows: 15, Classes: 3},
	} {
		t.Run(location, func(t *testing.T) {
			got, _ := kithBeam(t, 0, append([]string{"audit", "s3://data/" + location}, c.flags...)...)
			if got.Rows != want.Rows || got.Classes != want.Classes {
				t.Errorf("got %d rows in %d classes, want %d in %d", got.Rows, got.Classes, want.Rows, want.Classes)
			}
		})
	}

	// An audit that passed over the folders' column could pass a table that is not safe.
	c.put(t, "text/year=2020/a.csv", "age\n30\n")
	if _, said := kithBeam(t, 2, "audit", "s3://data/text"); !strings.Contains(said, "only for Parquet") {
		t.Errorf("text below key=value folders gave %q", said)
	}
}

func TestAnOutputWithOnlySubfoldersExists(t *testing.T) {
	c := newCluster(t, func(*cluster, string) {})
	c.put(t, "out/old/part-0.csv", "age\n30\n")
	if _, said := kithBeam(t, 2, c.release()...); !strings.Contains(said, "exists already") {
		t.Errorf("a release said %q", said)
	}
}

func TestFoldersOnGCSAreListedWhole(t *testing.T) {
	requireOnlyLoopback(t)
	keys := []string{"50% [a]?/b#.csv", "50% [a]?/more/c.csv", "50% [a]?/more/_SUCCESS", "50% ab/d.csv"}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var items []map[string]string
		for _, key := range keys {
			if strings.HasPrefix(key, r.URL.Query().Get("prefix")) {
				items = append(items, map[string]string{"bucket": "data", "name": key})
			}
		}
		_ = json.NewEncoder(w).Encode(map[string][]map[string]string{"items": items}) // the client reports a failure
	}))
	t.Cleanup(server.Close)
	t.Setenv("STORAGE_EMULATOR_HOST", server.URL)
	t.Setenv("GCE_METADATA_HOST", server.Listener.Addr().String())
	t.Setenv("GOOGLE_APPLICATION_CREDENTIALS", testenv.File(
		t,
		"dummy.json",
		`{"type": "authorized_user", "client_id": "dummy", "client_secret": "dummy", "refresh_token": "dummy"}`,
	))

	got, err := store.Files(t.Context(), "gs://data/50% [a]?")
	if want := []string{"gs://data/" + keys[0], "gs://data/" + keys[1]}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}
