package kubelet

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	corev1 "k8s.io/api/core/v1"

	"github.com/inlay-dsp/inlay/hack/process"
)

const tokenMount = "/var/run/secrets/kubernetes.io/serviceaccount"

// command builds the local process that stands for the container.
func (c container) command(ctx context.Context) (*exec.Cmd, error) {
	local, err := c.places()
	if err != nil {
		return nil, err
	}
	variables, err := c.variables(ctx)
	if err != nil {
		return nil, err
	}
	var words []string
	for _, word := range slices.Concat(c.Command, c.Args) {
		words = append(words, local.rewrite(expand(word, variables)))
	}
	if len(c.Command) == 0 {
		entrypoint, known := c.pod.node.options.Entrypoints[imageTag.ReplaceAllString(c.Image, "")]
		if !known {
			return nil, fmt.Errorf("the local cluster pulls no images: give container %s a command", c.Name)
		}
		words = slices.Insert(words, 0, entrypoint)
	}

	home := filepath.Join(c.pod.dir, c.Name+".home")
	cmd := exec.Command(words[0], words[1:]...)
	cmd.Dir = home
	if c.WorkingDir != "" {
		if cmd.Dir = local.rewrite(c.WorkingDir); cmd.Dir == c.WorkingDir {
			cmd.Dir = filepath.Join(home, c.WorkingDir)
		}
	}
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + home, "TMPDIR=" + home, "HOSTNAME=" + c.pod.Name}
	if folder, mounted := local[tokenMount]; mounted {
		token, err := os.ReadFile(filepath.Join(folder, "token"))
		if err != nil {
			return nil, err
		}
		kubeconfig := filepath.Join(c.pod.dir, c.Name+".kubeconfig")
		if err := WriteKubeconfig(kubeconfig, c.pod.node.config, c.pod.Namespace, string(token)); err != nil {
			return nil, err
		}
		cmd.Env = append(cmd.Env, "KUBECONFIG="+kubeconfig)
	}
	for _, name := range slices.Sorted(maps.Keys(variables)) {
		cmd.Env = append(cmd.Env, name+"="+local.rewrite(variables[name]))
	}
	return cmd, cmp.Or(os.MkdirAll(home, 0o700), os.MkdirAll(cmd.Dir, 0o700))
}

var imageTag = regexp.MustCompile(`(:[^:/@]+)?(@.+)?$`)

// places maps a container's paths and ":PORT" addresses to those of this machine.
type places map[string]string

func (c container) places() (places, error) {
	local := places{c.TerminationMessagePath: c.messagePath()}
	for _, mount := range c.VolumeMounts {
		local[path.Clean(mount.MountPath)] = filepath.Join(c.pod.volumePath(mount.Name), mount.SubPath)
	}
	c.pod.mu.Lock()
	defer c.pod.mu.Unlock()
	for _, port := range c.Ports {
		address, err := process.FreeAddress()
		if err != nil {
			return nil, err
		}
		c.pod.addresses[port.ContainerPort] = address
		local[fmt.Sprintf(":%d", port.ContainerPort)] = address
	}
	return local, nil
}

// word matches a whole path or address, with the flag that it may be joined to, as in -I/src.
var word = regexp.MustCompile(`(-[A-Za-z])?([\w./-]*:\d+|[\w./-]+)`)

// rewrite replaces each word that is a known place, or lies under one. The deepest place wins.
func (local places) rewrite(text string) string {
	return word.ReplaceAllStringFunc(text, func(match string) string {
		parts := word.FindStringSubmatch(match)
		flag, name := parts[1], parts[2]
		for end := len(name); end > 0; end = strings.LastIndexByte(name[:end], '/') {
			if place, known := local[name[:end]]; known {
				return flag + place + name[end:]
			}
		}
		return match
	})
}

var reference = regexp.MustCompile(`\$\$|\$\([^)]*\)`)

// expand follows Kubernetes: $(NAME) is a variable if there is one of that name, and $$ is a dollar sign.
func expand(text string, variables map[string]string) string {
	return reference.ReplaceAllStringFunc(text, func(match string) string {
		if match == "$$" {
			return "$"
		}
		if value, defined := variables[match[2:len(match)-1]]; defined {
			return value
		}
		return match
	})
}

func (c container) variables(ctx context.Context) (map[string]string, error) {
	variables := map[string]string{}
	for _, from := range c.EnvFrom {
		var data files
		var err error
		if ref := from.ConfigMapRef; ref != nil {
			data, err = c.pod.configMap(ctx, ref.Name, nil, ref.Optional)
		} else if ref := from.SecretRef; ref != nil {
			data, err = c.pod.secret(ctx, ref.Name, nil, ref.Optional)
		}
		if err != nil {
			return nil, err
		}
		for key, value := range data {
			variables[from.Prefix+key] = string(value)
		}
	}
	for _, variable := range c.Env {
		value := expand(variable.Value, variables)
		if variable.ValueFrom != nil {
			var err error
			if value, err = c.pod.lookUp(ctx, variable.ValueFrom); err != nil {
				return nil, fmt.Errorf("variable %s: %w", variable.Name, err)
			}
		}
		variables[variable.Name] = value
	}
	return variables, nil
}

func (p *pod) lookUp(ctx context.Context, from *corev1.EnvVarSource) (string, error) {
	if ref := from.ConfigMapKeyRef; ref != nil {
		data, err := p.configMap(ctx, ref.Name, []corev1.KeyToPath{{Key: ref.Key, Path: ref.Key}}, ref.Optional)
		return string(data[ref.Key]), err
	}
	if ref := from.SecretKeyRef; ref != nil {
		data, err := p.secret(ctx, ref.Name, []corev1.KeyToPath{{Key: ref.Key, Path: ref.Key}}, ref.Optional)
		return string(data[ref.Key]), err
	}
	return p.field(from.FieldRef)
}

// field answers the downward API.
func (p *pod) field(ref *corev1.ObjectFieldSelector) (string, error) {
	if ref == nil {
		return "", fmt.Errorf("the local cluster has no resource limits to refer to")
	}
	name, key, _ := strings.Cut(strings.TrimSuffix(ref.FieldPath, "']"), "['")
	value, known := map[string]string{
		"metadata.name":           p.Name,
		"metadata.namespace":      p.Namespace,
		"metadata.uid":            string(p.UID),
		"metadata.labels":         p.Labels[key],
		"metadata.annotations":    p.Annotations[key],
		"spec.nodeName":           nodeName,
		"spec.serviceAccountName": p.Spec.ServiceAccountName,
		"status.podIP":            loopback,
		"status.hostIP":           loopback,
	}[name]
	if !known {
		return "", fmt.Errorf("the local cluster does not know the field %s", ref.FieldPath)
	}
	return value, nil
}
