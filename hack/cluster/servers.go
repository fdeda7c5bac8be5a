package cluster

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/client-go/kubernetes"
	"k8s.io/client-go/rest"
	"k8s.io/client-go/util/cert"
	"k8s.io/client-go/util/keyutil"

	"github.com/inlay-dsp/inlay/hack/kubelet"
	"github.com/inlay-dsp/inlay/hack/process"
)

var errPortTaken = errors.New("its port was taken")

// server is one program of the control plane. It runs in the cluster's folder, so its flags name files there.
type server struct {
	dir, tool string
	args      []string
	ready     func(context.Context) error
	process   *process.Process
}

func (c *Cluster) serve(ctx context.Context, tool string, ready func(context.Context) error, args ...string) (*server, error) {
	s := &server{dir: c.Dir, tool: tool, args: args, ready: ready}
	c.onStop(s.kill)
	return s, s.start(ctx)
}

func (s *server) logPath() string { return filepath.Join(s.dir, s.tool+".log") }

func (s *server) start(ctx context.Context) error {
	path, err := Tool(ctx, s.tool)
	if err != nil {
		return err
	}
	log, err := os.Create(s.logPath())
	if err != nil {
		return err
	}
	defer log.Close()
	cmd := exec.Command(path, s.args...)
	// The servers are short-lived and small: collecting less often saves a third of their start.
	cmd.Env = []string{"GOGC=400"}
	cmd.Dir, cmd.Stdout, cmd.Stderr = s.dir, log, log
	if s.process, err = process.Start(cmd); err != nil {
		return err
	}
	return await(ctx, s.tool, s.ready, s.exited)
}

// kill spares the server a graceful end, since its data is thrown away.
func (s *server) kill() {
	if s.process != nil {
		s.process.Stop(0)
	}
}

// exited returns nil while the server runs, and then the end of its log.
func (s *server) exited() error {
	select {
	case <-s.process.Done():
	default:
		return nil
	}
	log, err := os.ReadFile(s.logPath())
	if err != nil {
		return err
	}
	tail := string(log[max(0, len(log)-2000):])
	if strings.Contains(tail, "address already in use") {
		return errPortTaken
	}
	return fmt.Errorf("it ended with status %d:\n%s", s.process.ExitCode(), tail)
}

func (c *Cluster) startEtcd(ctx context.Context) (url string, err error) {
	clients, err := process.FreeAddress()
	if err != nil {
		return "", err
	}
	listening := func(ctx context.Context) error {
		conn, err := new(net.Dialer).DialContext(ctx, "tcp", clients)
		if err != nil {
			return err
		}
		return conn.Close()
	}
	url = "http://" + clients
	_, err = c.serve(ctx, "etcd", listening, "--data-dir=etcd", "--unsafe-no-fsync", "--log-level=warn",
		"--listen-client-urls="+url, "--advertise-client-urls="+url, "--listen-peer-urls=http://127.0.0.1:0")
	return url, err
}

// networkSocket is where the API server sends all that it would send to a node, a pod or a Service.
func (c *Cluster) networkSocket() string { return filepath.Join(c.Dir, "network") }

const egressConfiguration = `apiVersion: apiserver.k8s.io/v1beta1
kind: EgressSelectorConfiguration
egressSelections:
- name: cluster
  connection: {proxyProtocol: HTTPConnect, transport: {uds: {udsName: %q}}}
`

func (c *Cluster) startAPIServer(ctx context.Context, etcd string) error {
	address, err := process.FreeAddress()
	if err != nil {
		return err
	}
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return err
	}
	if err := c.writeCredentials(host, port); err != nil {
		return err
	}
	ready := func(ctx context.Context) error {
		if err := c.Client.Discovery().RESTClient().Get().AbsPath("/readyz").Do(ctx).Error(); err != nil {
			return err
		}
		_, err := c.Client.CoreV1().Namespaces().Get(ctx, metav1.NamespaceDefault, metav1.GetOptions{})
		return err
	}
	c.apiServer, err = c.serve(ctx, "kube-apiserver", ready,
		"--etcd-servers="+etcd, "--bind-address="+host, "--secure-port="+port,
		"--advertise-address="+host, "--endpoint-reconciler-type=none",
		"--service-cluster-ip-range=127.96.0.0/24", "--egress-selector-config-file=egress.yaml",
		"--kubelet-preferred-address-types=InternalIP",
		"--tls-cert-file=serving.crt", "--tls-private-key-file=serving.key",
		"--token-auth-file=tokens.csv", "--authorization-mode=RBAC", "--allow-privileged",
		"--enable-admission-plugins=OwnerReferencesPermissionEnforcement",
		"--service-account-issuer=https://"+address,
		"--service-account-key-file=accounts.key", "--service-account-signing-key-file=accounts.key")
	return err
}

// writeCredentials makes the API server's files and the administrator's way in.
func (c *Cluster) writeCredentials(host, port string) error {
	certificate, key, err := cert.GenerateSelfSignedCertKey(host, nil, nil)
	if err != nil {
		return err
	}
	accountsKey, err := keyutil.MakeEllipticPrivateKeyPEM()
	if err != nil {
		return err
	}
	token := rand.Text()
	for name, content := range map[string][]byte{
		"serving.crt":  certificate,
		"serving.key":  key,
		"accounts.key": accountsKey,
		"tokens.csv":   []byte(token + ",admin,admin,system:masters\n"),
		"egress.yaml":  fmt.Appendf(nil, egressConfiguration, c.networkSocket()),
	} {
		if err := os.WriteFile(filepath.Join(c.Dir, name), content, 0o600); err != nil {
			return err
		}
	}
	c.Config = &rest.Config{
		Host:            "https://" + net.JoinHostPort(host, port),
		BearerToken:     token,
		TLSClientConfig: rest.TLSClientConfig{CAData: certificate},
		QPS:             -1,
	}
	if c.Client, err = kubernetes.NewForConfig(c.Config); err != nil {
		return err
	}
	c.Kubeconfig = filepath.Join(c.Dir, "kubeconfig")
	return kubelet.WriteKubeconfig(c.Kubeconfig, c.Config, metav1.NamespaceDefault, token)
}

func (c *Cluster) startControllerManager(ctx context.Context) error {
	ready := func(ctx context.Context) error {
		_, err := c.Client.CoreV1().ServiceAccounts(metav1.NamespaceDefault).Get(ctx, "default", metav1.GetOptions{})
		return err
	}
	_, err := c.serve(ctx, "kube-controller-manager", ready,
		"--kubeconfig=kubeconfig", "--root-ca-file=serving.crt", "--secure-port=0", "--leader-elect=false",
		"--kube-api-qps=1000", "--kube-api-burst=2000",
		"--controllers=job,ttl-after-finished,deployment,replicaset,garbagecollector,"+
			"namespace,serviceaccount,root-ca-cert-publisher,clusterrole-aggregation")
	return err
}
