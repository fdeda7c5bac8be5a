package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/google/go-containerregistry/pkg/authn"
	v1 "github.com/google/go-containerregistry/pkg/v1"
	"github.com/google/go-containerregistry/pkg/v1/empty"
	"github.com/google/go-containerregistry/pkg/v1/layout"
	"github.com/google/go-containerregistry/pkg/v1/mutate"
	"github.com/google/go-containerregistry/pkg/v1/remote"
	"github.com/google/go-containerregistry/pkg/v1/tarball"
	"github.com/google/go-containerregistry/pkg/v1/types"
)

const imageArchive = "inlay-image.tar"

// buildImage saves the image of the first platform, and pushes those of all.
func (r release) buildImage(ctx context.Context, push bool) error {
	var index v1.ImageIndex = empty.Index
	for i, platform := range r.platforms {
		image, err := r.assemble(ctx, platform)
		if err != nil {
			return err
		}
		if i == 0 {
			if err := r.save(image, platform); err != nil {
				return err
			}
		}
		index = mutate.AppendManifests(index, mutate.IndexAddendum{Add: image, Descriptor: v1.Descriptor{Platform: &platform}})
	}
	if !push {
		return nil
	}
	fmt.Println("Pushing", r.image)
	return remote.WriteIndex(r.image, index, remote.WithContext(ctx), remote.WithAuthFromKeychain(authn.DefaultKeychain))
}

// assemble makes an image with no base: the command is static, and trusts no authority but its cluster's.
func (r release) assemble(ctx context.Context, platform v1.Platform) (v1.Image, error) {
	files, err := r.packCommand(ctx, platform, folder("tmp", 0o1777))
	if err != nil {
		return nil, err
	}
	open := func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(files)), nil }
	layer, err := tarball.LayerFromOpener(open, tarball.WithMediaType(types.OCILayer))
	if err != nil {
		return nil, err
	}
	image := mutate.ConfigMediaType(mutate.MediaType(empty.Image, types.OCIManifestSchema1), types.OCIConfigJSON)
	image, err = mutate.ConfigFile(image, &v1.ConfigFile{
		OS:           platform.OS,
		Architecture: platform.Architecture,
		RootFS:       v1.RootFS{Type: "layers"},
		Config: v1.Config{
			Entrypoint: []string{"/inlay"},
			Cmd:        []string{"controller"},
			Env:        []string{"PATH=/", "HOME=/tmp"},
			// A number, since the kubelet cannot tell that a name is not root.
			User: "65532:65532",
			Labels: map[string]string{
				"org.opencontainers.image.title":    "Inlay",
				"org.opencontainers.image.source":   "https://github.com/inlay-dsp/inlay",
				"org.opencontainers.image.licenses": "Apache-2.0",
				"org.opencontainers.image.version":  r.version,
			},
		},
	})
	if err != nil {
		return nil, err
	}
	return mutate.AppendLayers(image, layer)
}

// save writes an OCI layout as one archive. Beside its index is the manifest that docker load reads.
func (r release) save(image v1.Image, platform v1.Platform) error {
	dir := filepath.Join(r.scratch, "layout")
	store, err := layout.Write(dir, empty.Index)
	if err != nil {
		return err
	}
	names := map[string]string{"org.opencontainers.image.ref.name": r.version, "io.containerd.image.name": r.image.String()}
	if err := store.AppendImage(image, layout.WithPlatform(platform), layout.WithAnnotations(names)); err != nil {
		return err
	}
	manifest, err := r.dockerManifest(image)
	if err != nil {
		return err
	}
	entries := []entry{file("manifest.json", 0o644, manifest)}
	err = fs.WalkDir(os.DirFS(dir), ".", func(name string, d fs.DirEntry, err error) error {
		if err != nil || d.IsDir() {
			return err
		}
		content, err := os.ReadFile(filepath.Join(dir, name))
		entries = append(entries, file(name, 0o644, content))
		return err
	})
	if err != nil {
		return err
	}
	archive, err := pack(entries...)
	if err != nil {
		return err
	}
	return r.write(imageArchive, archive)
}

func (r release) dockerManifest(image v1.Image) ([]byte, error) {
	manifest, err := image.Manifest()
	if err != nil {
		return nil, err
	}
	blob := func(d v1.Descriptor) string { return path.Join("blobs", d.Digest.Algorithm, d.Digest.Hex) }
	descriptor := tarball.Descriptor{Config: blob(manifest.Config), RepoTags: []string{r.image.String()}}
	for _, layer := range manifest.Layers {
		descriptor.Layers = append(descriptor.Layers, blob(layer))
	}
	return json.Marshal(tarball.Manifest{descriptor})
}
