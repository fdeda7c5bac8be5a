package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	v1 "github.com/google/go-containerregistry/pkg/v1"

	"github.com/inlay-dsp/inlay/hack/cluster"
)

// buildDist writes nothing until every part is built.
func (r release) buildDist(ctx context.Context) (err error) {
	files := map[string][]byte{}
	if files["install.yaml"], err = r.installManifest(ctx); err != nil {
		return err
	}
	if files[r.chartName()], err = r.chart(ctx); err != nil {
		return err
	}
	for _, platform := range r.platforms {
		name := fmt.Sprintf("inlay_%s_%s_%s.tar.gz", r.number(), platform.OS, platform.Architecture)
		if files[name], err = r.commandArchive(ctx, platform); err != nil {
			return err
		}
	}

	var sums []byte
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if err := r.write(name, files[name]); err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(files[name]), name)
	}
	return r.write("checksums.txt", sums)
}

func (r release) number() string { return strings.TrimPrefix(r.version, "v") }

func (r release) chartName() string { return "inlay-" + r.number() + ".tgz" }

func (r release) commandArchive(ctx context.Context, platform v1.Platform) ([]byte, error) {
	return r.packCommand(ctx, platform, link("kubectl-inlay", "inlay"))
}

// packCommand returns a compressed archive of the command, its licence and one more entry.
func (r release) packCommand(ctx context.Context, platform v1.Platform, more entry) ([]byte, error) {
	program, err := r.compile(ctx, platform)
	if err != nil {
		return nil, err
	}
	license, err := os.ReadFile(filepath.Join(cluster.Root(), "LICENSE"))
	if err != nil {
		return nil, err
	}
	return packCompressed(file("inlay", 0o755, program), file("LICENSE", 0o644, license), more)
}

var defaultImage = regexp.MustCompile(regexp.QuoteMeta(cluster.Image) + `:\S+`)

func (r release) installManifest(ctx context.Context) ([]byte, error) {
	manifest, err := runTool(ctx, "kubectl", "kustomize", filepath.Join("config", "default"))
	return defaultImage.ReplaceAllLiteral(manifest, []byte(r.image.String())), err
}

// chart packages a copy, whose default image is that of the release.
func (r release) chart(ctx context.Context) ([]byte, error) {
	dir := filepath.Join(r.scratch, "chart")
	if err := os.CopyFS(dir, os.DirFS(filepath.Join(cluster.Root(), "charts", "inlay"))); err != nil {
		return nil, err
	}
	path := filepath.Join(dir, "values.yaml")
	values, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	repository := strings.TrimSuffix(r.image.String(), ":"+r.version)
	if err := os.WriteFile(path, bytes.ReplaceAll(values, []byte(cluster.Image), []byte(repository)), 0o644); err != nil {
		return nil, err
	}
	if _, err := runTool(ctx, "helm", "package", dir, "--version", r.number(), "--app-version", r.version, "--destination", r.scratch); err != nil {
		return nil, err
	}
	return os.ReadFile(filepath.Join(r.scratch, r.chartName()))
}

func runTool(ctx context.Context, tool string, args ...string) ([]byte, error) {
	path, err := cluster.Tool(ctx, tool)
	if err != nil {
		return nil, err
	}
	cmd := exec.CommandContext(ctx, path, args...)
	cmd.Dir, cmd.Stderr = cluster.Root(), os.Stderr
	output, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s %s: %w", tool, args[0], err)
	}
	return output, nil
}
