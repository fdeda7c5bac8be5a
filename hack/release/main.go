// Release builds what a release is made of, for make image and make dist. It needs no Docker engine.
//
//	release [flags] image   the controller's image, as an archive and, with --push, in its registry
//	release [flags] dist    the command's archives, the chart, install.yaml and their checksums
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"

	"github.com/google/go-containerregistry/pkg/name"
	v1 "github.com/google/go-containerregistry/pkg/v1"

	"github.com/inlay-dsp/inlay/hack/cluster"
)

// release is one version of everything.
type release struct {
	version   string
	image     name.Tag
	platforms []v1.Platform
	out       string
	// scratch is removed at the end.
	scratch string
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:])
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

var defaultPlatforms = map[string]string{
	"image": "linux/" + runtime.GOARCH,
	"dist":  "linux/amd64,linux/arm64,darwin/arm64",
}

// versionForm is what is both a semantic version, for the chart, and a tag, for the image.
var versionForm = regexp.MustCompile(`^v\d+\.\d+\.\d+(-[0-9A-Za-z.-]+)?$`)

func run(ctx context.Context, args []string) (err error) {
	var r release
	flags := flag.NewFlagSet("release", flag.ContinueOnError)
	flags.StringVar(&r.version, "version", "", "the version, such as v1.2.3")
	flags.StringVar(&r.out, "out", "dist", "the folder to write")
	image := flags.String("image", cluster.Image, "the image's repository")
	platforms := flags.String("platforms", "", "a list such as linux/amd64,linux/arm64")
	push := flags.Bool("push", false, "push the image, with the credentials of docker login or podman login")
	if err := flags.Parse(args); err != nil {
		return err
	}
	goal := flags.Arg(0)
	if flags.NArg() != 1 || defaultPlatforms[goal] == "" {
		return errors.New("end the command with image or dist")
	}
	if !versionForm.MatchString(r.version) {
		return fmt.Errorf("the version %q is not of the form v1.2.3 or v1.2.3-rc.1", r.version)
	}
	if r.image, err = name.NewTag(*image + ":" + r.version); err != nil {
		return fmt.Errorf("the image must be a repository without a tag: %w", err)
	}
	if *platforms == "" {
		*platforms = defaultPlatforms[goal]
	}
	for platform := range strings.SplitSeq(*platforms, ",") {
		system, architecture, _ := strings.Cut(platform, "/")
		if system == "" || architecture == "" || goal == "image" && system != "linux" {
			return fmt.Errorf("cannot build the %s for %q: name platforms such as linux/arm64", goal, platform)
		}
		r.platforms = append(r.platforms, v1.Platform{OS: system, Architecture: architecture})
	}

	if r.scratch, err = os.MkdirTemp("", "inlay-release-"); err != nil {
		return err
	}
	defer os.RemoveAll(r.scratch)
	if goal == "image" {
		return r.buildImage(ctx, *push)
	}
	return r.buildDist(ctx)
}

// compile returns the statically linked command.
func (r release) compile(ctx context.Context, platform v1.Platform) ([]byte, error) {
	fmt.Printf("Compiling inlay %s for %s. The first build for a platform takes minutes.\n", r.version, platform)
	path := filepath.Join(r.scratch, "inlay")
	cmd := exec.CommandContext(ctx, "go", "build", "-trimpath", "-buildvcs=false",
		"-ldflags=-s -w -X main.version="+r.version, "-o", path, "./cmd/inlay")
	cmd.Dir, cmd.Stderr = cluster.Root(), os.Stderr
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+platform.OS, "GOARCH="+platform.Architecture)
	if err := cmd.Run(); err != nil {
		return nil, fmt.Errorf("compiling for %s: %w", platform, err)
	}
	return os.ReadFile(path)
}

// write puts a file into the output folder, whole or not at all.
func (r release) write(name string, content []byte) error {
	if err := os.MkdirAll(r.out, 0o755); err != nil {
		return err
	}
	path := filepath.Join(r.out, name)
	partial := path + ".partial"
	defer os.Remove(partial)
	if err := os.WriteFile(partial, content, 0o644); err != nil {
		return err
	}
	fmt.Println("Writing", path)
	return os.Rename(partial, path)
}
