package cluster_test

import (
	"os"
	"testing"

	"github.com/inlay-dsp/inlay/hack/cluster"
	"github.com/inlay-dsp/inlay/hack/kubelet"
)

const jobs = `
apiVersion: batch/v1
kind: Job
metadata: {name: greet}
spec:
  template:
    spec:
      restartPolicy: Never
      initContainers:
      - name: copy
        image: any
        command: [sh, -c, "cp -L /in/word /out"]
        volumeMounts: [{name: in, mountPath: /in}, {name: out, mountPath: /out}]
      containers:
      - name: print
        image: any
        command: [sh, -c, 'cat "$OUT/word"']
        env: [{name: OUT, value: /out}]
        volumeMounts: [{name: out, mountPath: /out}]
      volumes:
      - {name: in, projected: {sources: [{configMap: {name: late}}]}}
      - {name: out, emptyDir: {}}
---
apiVersion: batch/v1
kind: Job
metadata: {name: fail}
spec:
  backoffLimit: 0
  template: {spec: {restartPolicy: Never, containers: [{name: fail, image: any, command: [sh, -c, "exit 3"]}]}}
---
apiVersion: batch/v1
kind: Job
metadata: {name: hang}
spec:
  activeDeadlineSeconds: 1
  template: {spec: {restartPolicy: Never, containers: [{name: hang, image: any, command: [sleep, "1000"]}]}}
`

func TestJobsRunAsOnARealNode(t *testing.T) {
	c, err := cluster.Start(t.Context(), cluster.Options{Kubelet: &kubelet.Options{}})
	if err != nil {
		t.Fatal(err)
	}
	defer c.Stop()
	kubectl := func(stdin string, args ...string) string {
		t.Helper()
		output, err := c.Kubectl(t.Context(), stdin, args...)
		if err != nil {
			t.Fatal(err)
		}
		return output
	}

	kubectl(jobs, "apply", "-f", "-")
	kubectl("", "wait", "job/fail", "job/hang", "--for=condition=Failed", "--timeout=3m")
	if code := kubectl("", "get", "pods", "-l", "job-name=fail", "-o", "jsonpath={..terminated.exitCode}"); code != "3" {
		t.Errorf("the exit code is %q", code)
	}

	kubectl("", "create", "configmap", "late", "--from-literal=word=hello")
	kubectl("", "wait", "job/greet", "--for=condition=Complete", "--timeout=3m")
	if err := c.RestartAPIServer(t.Context()); err != nil {
		t.Fatal(err)
	}
	if log := kubectl("", "logs", "job/greet"); log != "hello" {
		t.Errorf("the log is %q", log)
	}

	c.Stop()
	if _, err := os.Stat(c.Dir); err == nil {
		t.Errorf("%s is left behind", c.Dir)
	}
}
