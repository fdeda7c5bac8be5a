package kubelet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
)

// files are contents by path.
type files map[string][]byte

// volumePath is the folder of a volume. That of a hostPath is the machine's own, so that a probe can be reached.
func (p *pod) volumePath(name string) string {
	i := slices.IndexFunc(p.Spec.Volumes, func(v corev1.Volume) bool { return v.Name == name })
	if host := p.Spec.Volumes[i].HostPath; host != nil {
		return host.Path
	}
	return filepath.Join(p.dir, "volumes", name)
}

func (p *pod) writeVolumes(ctx context.Context) error {
	if err := cmp.Or(os.RemoveAll(p.dir), os.MkdirAll(p.dir, 0o700)); err != nil {
		return err
	}
	for _, volume := range p.Spec.Volumes {
		if err := p.writeVolume(ctx, volume); err != nil {
			return fmt.Errorf("volume %s: %w", volume.Name, err)
		}
	}
	return nil
}

func (p *pod) writeVolume(ctx context.Context, v corev1.Volume) (err error) {
	var data files
	var mode *int32
	switch {
	case v.HostPath != nil:
		return nil
	case v.EmptyDir != nil:
		return os.MkdirAll(p.volumePath(v.Name), 0o700)
	case v.ConfigMap != nil:
		mode = v.ConfigMap.DefaultMode
		data, err = p.configMap(ctx, v.ConfigMap.Name, v.ConfigMap.Items, v.ConfigMap.Optional)
	case v.Secret != nil:
		mode = v.Secret.DefaultMode
		data, err = p.secret(ctx, v.Secret.SecretName, v.Secret.Items, v.Secret.Optional)
	case v.Projected != nil:
		mode, data = v.Projected.DefaultMode, files{}
		for _, source := range v.Projected.Sources {
			part, err := p.project(ctx, source)
			if err != nil {
				return err
			}
			maps.Copy(data, part)
		}
	default:
		err = errors.New("the local cluster has only configMap, secret, projected, emptyDir and hostPath volumes")
	}
	if err != nil {
		return err
	}
	return data.write(p.volumePath(v.Name), fs.FileMode(*mode))
}

func (p *pod) project(ctx context.Context, source corev1.VolumeProjection) (data files, err error) {
	switch {
	case source.ConfigMap != nil:
		return p.configMap(ctx, source.ConfigMap.Name, source.ConfigMap.Items, source.ConfigMap.Optional)
	case source.Secret != nil:
		return p.secret(ctx, source.Secret.Name, source.Secret.Items, source.Secret.Optional)
	case source.ServiceAccountToken != nil:
		token, err := Token(ctx, p.node.client, p.Namespace, p.Spec.ServiceAccountName)
		return files{source.ServiceAccountToken.Path: []byte(token)}, err
	case source.DownwardAPI != nil:
		data = files{}
		for _, item := range source.DownwardAPI.Items {
			value, err := p.field(item.FieldRef)
			if err != nil {
				return nil, err
			}
			data[item.Path] = []byte(value)
		}
		return data, nil
	}
	return nil, errors.New("the local cluster cannot project this kind of source")
}

func (p *pod) configMap(ctx context.Context, name string, items []corev1.KeyToPath, optional *bool) (files, error) {
	obj, err := p.node.client.CoreV1().ConfigMaps(p.Namespace).Get(ctx, name, metav1.GetOptions{})
	data := files{}
	if err == nil {
		maps.Copy(data, obj.BinaryData)
		for key, text := range obj.Data {
			data[key] = []byte(text)
		}
	}
	return data.pick(items, optional, err)
}

func (p *pod) secret(ctx context.Context, name string, items []corev1.KeyToPath, optional *bool) (files, error) {
	obj, err := p.node.client.CoreV1().Secrets(p.Namespace).Get(ctx, name, metav1.GetOptions{})
	data := files{}
	if err == nil {
		data = obj.Data
	}
	return data.pick(items, optional, err)
}

// pick keeps the listed keys, or all if none is listed. An optional source may lack keys, or be missing itself.
func (data files) pick(items []corev1.KeyToPath, optional *bool, readErr error) (files, error) {
	required := optional == nil || !*optional
	if readErr != nil && (required || !apierrors.IsNotFound(readErr)) {
		return nil, readErr
	}
	if len(items) == 0 {
		return data, nil
	}
	picked := files{}
	for _, item := range items {
		if content, present := data[item.Key]; present {
			picked[item.Path] = content
		} else if required {
			return nil, fmt.Errorf("there is no key %s", item.Key)
		}
	}
	return picked, nil
}

// write lays the files out as a kubelet does, as links through ..data, so that a script that forgets cp -L fails here too.
func (data files) write(dir string, mode fs.FileMode) error {
	const hidden = "..data"
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	for name, content := range data {
		path := filepath.Join(dir, hidden, name)
		if err := cmp.Or(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, content, mode)); err != nil {
			return err
		}
		top, _, _ := strings.Cut(name, "/")
		if err := ignore(os.Symlink(filepath.Join(hidden, top), filepath.Join(dir, top)), os.IsExist); err != nil {
			return err
		}
	}
	return nil
}
