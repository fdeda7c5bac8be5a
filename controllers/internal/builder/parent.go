package builder

import (
	"bytes"
	"context"
	"encoding/gob"
	"encoding/json"
	"fmt"
	"os/exec"
	"strings"
	"time"

	"k8s.io/apimachinery/pkg/api/resource"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
)

// Engine says how to start a child, and how far it may go.
type Engine struct {
	// Command is a program and its arguments. It must call Serve.
	Command []string
	// Memory is in bytes.
	Memory  int64
	Timeout time.Duration
}

// Run has a child answer the request. What the app may have caused is in the Result; an error is worth another try.
func (e Engine) Run(ctx context.Context, request Request) (*Result, error) {
	input, err := json.Marshal(order{request, e.Memory})
	if err != nil {
		return nil, err
	}
	limited, cancel := context.WithTimeout(ctx, e.Timeout)
	defer cancel()
	var stdout bytes.Buffer
	var stderr head
	child := exec.CommandContext(limited, e.Command[0], e.Command[1:]...)
	child.Stdout, child.Stderr, child.WaitDelay = &stdout, &stderr, time.Second
	stdin, err := child.StdinPipe()
	if err == nil {
		err = child.Start()
	}
	if err != nil {
		return nil, fmt.Errorf("starting the engine: %w", err)
	}
	_, _ = stdin.Write(input) // Wait tells why a child did not read it
	err = child.Wait()

	const again = ", then set the app's annotation " + v1alpha1.RebuildAnnotation + " to a new value"
	switch said := strings.TrimSpace(string(stderr)); {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err == nil:
		var result Result
		if err := gob.NewDecoder(&stdout).Decode(&result); err != nil {
			return internalError("its answer cannot be read: " + err.Error()), nil
		}
		return &result, nil
	case limited.Err() != nil:
		return failed(v1alpha1.ReasonLimitExceeded, fmt.Sprintf("the engine did not finish within %s", e.Timeout),
			"make the graph or its scripts smaller; or raise the controller's --engine-timeout"+again), nil
	case strings.Contains(said, outOfMemory) || strings.Contains(said, "cannot allocate memory"):
		return failed(v1alpha1.ReasonLimitExceeded, fmt.Sprintf("the engine needs more than %s of memory", resource.NewQuantity(e.Memory, resource.BinarySI)),
			"make the graph or its scripts smaller; or raise the controller's --engine-memory"+again), nil
	case !child.ProcessState.Exited():
		return nil, fmt.Errorf("the engine was ended from outside (%w); if the system ran out of memory, lower --engine-memory or --engine-workers", err)
	default:
		return internalError(fmt.Sprintf("%v: %s", err, said)), nil
	}
}

// head keeps the start of what is written to it, which for a crash is the cause and the first stack.
type head []byte

func (h *head) Write(p []byte) (int, error) {
	const limit = 2000
	*h = append(*h, p[:min(len(p), limit-len(*h))]...)
	return len(p), nil
}
