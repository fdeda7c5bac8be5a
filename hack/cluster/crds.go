package cluster

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/yaml"
)

// definition is the part of a CRD that says where its resources are served.
type definition struct {
	Spec struct {
		Group    string
		Names    struct{ Plural string }
		Versions []struct{ Name string }
	}
}

func (c *Cluster) installCRDs(ctx context.Context) error {
	folder := filepath.Join(Root(), "config", "crd", "bases")
	files, err := os.ReadDir(folder)
	if err != nil {
		return err
	}
	for _, file := range files {
		if err := c.installCRD(ctx, filepath.Join(folder, file.Name())); err != nil {
			return fmt.Errorf("installing %s: %w", file.Name(), err)
		}
	}
	return nil
}

func (c *Cluster) installCRD(ctx context.Context, path string) error {
	manifest, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	var crd definition
	if err := yaml.Unmarshal(manifest, &crd); err != nil {
		return err
	}
	plural, group := crd.Spec.Names.Plural, crd.Spec.Group
	err = c.Client.Discovery().RESTClient().Patch(types.ApplyPatchType).
		AbsPath("/apis/apiextensions.k8s.io/v1/customresourcedefinitions", plural+"."+group).
		Param("fieldManager", "kubectl").Body(manifest).Do(ctx).Error()
	if err != nil {
		return err
	}
	return await(ctx, plural, func(context.Context) error {
		served, err := c.Client.Discovery().ServerResourcesForGroupVersion(group + "/" + crd.Spec.Versions[0].Name)
		if err != nil {
			return err
		}
		for _, resource := range served.APIResources {
			if resource.Name == plural {
				return nil
			}
		}
		return fmt.Errorf("%s are not served yet", plural)
	}, c.apiServer.exited)
}
