package main

import (
	"crypto/sha256"
	"debug/elf"
	"fmt"
	"io"
	"log"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-containerregistry/pkg/name"
	"github.com/google/go-containerregistry/pkg/registry"
	v1 "github.com/google/go-containerregistry/pkg/v1"
	"github.com/google/go-containerregistry/pkg/v1/layout"
	"github.com/google/go-containerregistry/pkg/v1/mutate"
	"github.com/google/go-containerregistry/pkg/v1/remote"
	"github.com/google/go-containerregistry/pkg/v1/tarball"
	"github.com/google/go-containerregistry/pkg/v1/validate"
)

func TestTheImageRunsItsCommandAsNonRoot(t *testing.T) {
	server := httptest.NewServer(registry.New(registry.Logger(log.New(io.Discard, "", 0))))
	defer server.Close()
	t.Setenv("DOCKER_CONFIG", t.TempDir())
	repository, out := server.Listener.Addr().String()+"/inlay", t.TempDir()
	check(t, run(t.Context(), []string{"--version=v1.2.3", "--image", repository, "--out", out, "--push", "image"}))

	tag, err := name.NewTag(repository + ":v1.2.3")
	check(t, err)
	archive := filepath.Join(out, imageArchive)
	image, err := tarball.ImageFromPath(archive, &tag)
	check(t, err)
	config, err := image.ConfigFile()
	check(t, err)
	if config.Config.User != "65532:65532" {
		t.Errorf("the user is %q", config.Config.User)
	}

	files := mutate.Extract(image)
	defer files.Close()
	root := t.TempDir()
	extract := exec.Command("tar", "-xf", "-", "-C", root)
	extract.Stdin = files
	check(t, extract.Run())
	program := filepath.Join(root, config.Config.Entrypoint[0])
	binary, err := elf.Open(program)
	check(t, err)
	defer binary.Close()
	if binary.Section(".interp") != nil {
		t.Error("the command needs a dynamic linker, which the image lacks")
	}
	contains(t, output(t, root, program, "version"), "inlay v1.2.3 ")
	contains(t, output(t, root, program, append(config.Config.Cmd, "--help")...), "--leader-elect")

	unpacked := t.TempDir()
	output(t, unpacked, "tar", "-xf", archive)
	index, err := layout.ImageIndexFromPath(unpacked)
	check(t, err)
	check(t, validate.Index(index))
	saved, err := index.IndexManifest()
	check(t, err)
	pushed, err := remote.Image(tag, remote.WithPlatform(v1.Platform{OS: "linux", Architecture: runtime.GOARCH}))
	check(t, err)
	digest, err := pushed.Digest()
	check(t, err)
	if digest != saved.Manifests[0].Digest {
		t.Errorf("%s was pushed, and %s saved", digest, saved.Manifests[0].Digest)
	}
}

func TestEveryPartOfAReleaseHasItsVersionAndImage(t *testing.T) {
	out := t.TempDir()
	check(t, run(t.Context(), []string{"--version=v1.2.3", "--image=example.com/team/inlay", "--platforms=linux/" + runtime.GOARCH, "--out", out, "dist"}))
	read := func(name string) string {
		content, err := os.ReadFile(filepath.Join(out, name))
		check(t, err)
		return string(content)
	}
	archive := "inlay_1.2.3_linux_" + runtime.GOARCH + ".tar.gz"
	for _, name := range []string{archive, "inlay-1.2.3.tgz", "install.yaml"} {
		contains(t, read("checksums.txt"), fmt.Sprintf("%x  %s\n", sha256.Sum256([]byte(read(name))), name))
	}

	output(t, out, "tar", "-xzf", archive)
	contains(t, output(t, out, filepath.Join(out, "kubectl-inlay"), "version"), "inlay v1.2.3 ")
	rendered, err := runTool(t.Context(), "helm", "template", filepath.Join(out, "inlay-1.2.3.tgz"))
	check(t, err)
	for _, manifest := range []string{string(rendered), read("install.yaml")} {
		contains(t, manifest, "example.com/team/inlay:v1.2.3")
		contains(t, manifest, "name: dataflowapps.inlay.dev")
	}
}

func TestWrongRequestsWriteNothing(t *testing.T) {
	for args, want := range map[string]string{
		"--version=v1.2.3":                                "image or dist",
		"--version=1.2 dist":                              "v1.2.3",
		"--version=v1.2.3 --image=a.io/inlay:v1 image":    "without a tag",
		"--version=v1.2.3 --platforms=darwin/arm64 image": "darwin/arm64",
		"--version=v1.2.3 --platforms=linux dist":         "such as linux/arm64",
	} {
		out := filepath.Join(t.TempDir(), "dist")
		contains(t, fmt.Sprint(run(t.Context(), append([]string{"--out", out}, strings.Fields(args)...))), want)
		if _, err := os.Stat(out); err == nil {
			t.Errorf("%s made the output folder", args)
		}
	}
}

func output(t *testing.T, dir, program string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir = dir
	text, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", cmd, err, text)
	}
	return string(text)
}

func contains(t *testing.T, text, want string) {
	t.Helper()
	if !strings.Contains(text, want) {
		t.Errorf("%q is not in:\n%.2000s", want, text)
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
