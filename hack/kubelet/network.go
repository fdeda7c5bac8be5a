package kubelet

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strconv"
	"strings"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
)

const loopback = "127.0.0.1"

// serveNetwork registers the node, and connects the API server to its logs and to Services, and to nothing else.
func (k *Kubelet) serveNetwork(ctx context.Context, socket string) error {
	listener, err := net.Listen("unix", socket)
	if err != nil {
		return err
	}
	routes := http.NewServeMux()
	routes.HandleFunc("GET /containerLogs/{namespace}/{pod}/{container}", k.serveLog)
	logs := httptest.NewTLSServer(routes)
	proxy := &http.Server{Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		address, err := r.URL.Host, error(nil)
		if address != logs.Listener.Addr().String() {
			address, err = k.resolve(r.Context(), address)
		}
		if err == nil {
			err = tunnel(w, address)
		}
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadGateway)
		}
	})}
	k.running.Go(func() { _ = proxy.Serve(listener) }) // It returns when closed.
	k.running.Go(func() {
		<-ctx.Done()
		_ = proxy.Close()
		logs.Close()
	})

	node := &corev1.Node{ObjectMeta: metav1.ObjectMeta{Name: nodeName}}
	node.Status.Addresses = []corev1.NodeAddress{{Type: corev1.NodeInternalIP, Address: loopback}}
	node.Status.Conditions = []corev1.NodeCondition{{Type: corev1.NodeReady, Status: corev1.ConditionTrue}}
	node.Status.DaemonEndpoints.KubeletEndpoint.Port = int32(logs.Listener.Addr().(*net.TCPAddr).Port)
	_, err = k.client.CoreV1().Nodes().Create(ctx, node, metav1.CreateOptions{})
	return err
}

// serveLog answers kubectl logs with all that a container has written so far.
func (k *Kubelet) serveLog(w http.ResponseWriter, r *http.Request) {
	p := k.find(r.PathValue("namespace"), func(p *pod) bool { return p.Name == r.PathValue("pod") })
	if p == nil {
		http.NotFound(w, r)
		return
	}
	http.ServeFile(w, r, p.logPath(url.PathEscape(r.PathValue("container"))))
}

// resolve returns the local address of a ready pod behind a Service's cluster address.
func (k *Kubelet) resolve(ctx context.Context, target string) (string, error) {
	services, err := k.client.CoreV1().Services(metav1.NamespaceAll).List(ctx, metav1.ListOptions{})
	if err != nil {
		return "", err
	}
	for _, service := range services.Items {
		selector := labels.SelectorFromSet(service.Spec.Selector)
		for _, port := range service.Spec.Ports {
			if net.JoinHostPort(service.Spec.ClusterIP, strconv.Itoa(int(port.Port))) != target {
				continue
			}
			p := k.find(service.Namespace, func(p *pod) bool {
				return selector.Matches(labels.Set(p.Labels)) && p.wanted.Err() == nil && p.ready()
			})
			if p == nil {
				continue
			}
			if address, declared := p.address(port.TargetPort); declared {
				return address, nil
			}
		}
	}
	return "", fmt.Errorf("no ready pod serves %s", target)
}

// Get fetches a path from the first port of a Service, as another pod would.
func (k *Kubelet) Get(ctx context.Context, namespace, name, path string) (string, error) {
	service, err := k.client.CoreV1().Services(namespace).Get(ctx, name, metav1.GetOptions{})
	if err != nil {
		return "", err
	}
	address, err := k.resolve(ctx, net.JoinHostPort(service.Spec.ClusterIP, strconv.Itoa(int(service.Spec.Ports[0].Port))))
	if err != nil {
		return "", err
	}
	return get(ctx, address, path)
}

func get(ctx context.Context, address, path string) (string, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+address+"/"+strings.TrimPrefix(path, "/"), nil)
	if err != nil {
		return "", err
	}
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	if response.StatusCode >= http.StatusBadRequest {
		return "", fmt.Errorf("getting %s: %s", path, response.Status)
	}
	body, err := io.ReadAll(response.Body)
	return string(body), err
}

// tunnel answers a CONNECT request, and copies both ways until either side closes.
func tunnel(w http.ResponseWriter, address string) error {
	server, err := net.Dial("tcp", address)
	if err != nil {
		return err
	}
	defer server.Close()
	client, _, err := http.NewResponseController(w).Hijack()
	if err != nil {
		return err
	}
	defer client.Close()
	// From here on, a broken connection is its two ends' business.
	_, _ = io.WriteString(client, "HTTP/1.1 200 OK\r\n\r\n")
	go func() {
		_, _ = io.Copy(server, client)
		_ = server.Close()
	}()
	_, _ = io.Copy(client, server)
	return nil
}
