package controllers_test

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/go-logr/logr"
	"k8s.io/client-go/kubernetes/scheme"
	"sigs.k8s.io/controller-runtime/pkg/client"
	runtimelog "sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers"
	"github.com/inlay-dsp/inlay/controllers/internal/builder"
	"github.com/inlay-dsp/inlay/hack/cluster"
	"github.com/inlay-dsp/inlay/hack/kubelet"
)

// The tests share one control plane, with the real Job controller and garbage collector. Each has a namespace,
// and the real `inlay controller` with the generated role in it. Only the flashing itself is pretended: see rack.
var (
	plane *cluster.Cluster
	admin client.WithWatch
	inlay string
)

// newerEngine, as the first argument, makes the test binary an engine that gives other bytes for the same inputs.
const newerEngine = "newer-engine"

func TestMain(m *testing.M) {
	run := func() error { return runTests(m) }
	if len(os.Args) > 1 && os.Args[1] == newerEngine {
		run = serveNewerEngine
	}
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func runTests(m *testing.M) (err error) {
	// The tests mostly wait for the Job controller, so more of them can run at once than there are cores.
	if err := flag.Set("test.parallel", "6"); err != nil {
		return err
	}
	runtimelog.SetLogger(logr.Discard())
	ctx := context.Background()
	if plane, err = cluster.Start(ctx, cluster.Options{CRDs: true, Kubelet: &kubelet.Options{Run: runPod}}); err != nil {
		return err
	}
	defer plane.Stop()
	inlay = filepath.Join(plane.Dir, "inlay")
	if output, err := exec.Command("go", "build", "-ldflags=-s -w", "-o", inlay, "../cmd/inlay").CombinedOutput(); err != nil {
		return fmt.Errorf("building inlay: %w\n%s", err, output)
	}
	if _, err := plane.Kubectl(ctx, "", "apply", "-f", "../config/rbac/role.yaml"); err != nil {
		return err
	}
	if err := v1alpha1.AddToScheme(scheme.Scheme); err != nil {
		return err
	}
	if admin, err = client.NewWithWatch(plane.Config, client.Options{}); err != nil {
		return err
	}
	if m.Run() != 0 {
		return errors.New("tests failed")
	}
	return nil
}

func serveNewerEngine() error {
	var answer bytes.Buffer
	var result builder.Result
	if err := controllers.ServeEngine(context.Background(), os.Stdin, &answer); err != nil {
		return err
	}
	if err := gob.NewDecoder(&answer).Decode(&result); err != nil {
		return err
	}
	for i := range result.Files {
		result.Files[i].Data = append(result.Files[i].Data, '\n')
	}
	return gob.NewEncoder(os.Stdout).Encode(result)
}
