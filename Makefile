VERSION ?= $(shell git describe --tags --match 'v[0-9]*' --dirty 2>/dev/null || echo v0.1.0-dev)
IMAGE ?= ghcr.io/inlay-dsp/inlay
RELEASE = --version=$(VERSION) --image=$(IMAGE) $(if $(PLATFORMS),--platforms=$(PLATFORMS))
TAGS := shared,firmware,browser
CONTROL_PLANE := etcd kube-apiserver kube-controller-manager kubectl

# The end-to-end tests build the command themselves, so Go's cache of test results cannot tell when they are stale.
TESTFLAGS ?= -count=1 -timeout=30m

.PHONY: help
help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  %-16s %s\n", $$1, $$2 }' Makefile

.PHONY: build
build: ## Build bin/inlay, and bin/kubectl-inlay beside it
	@hack/need.sh go
	go build -o bin/inlay ./cmd/inlay
	@ln -sf inlay bin/kubectl-inlay

.PHONY: demo
demo: ## Take the Sobel sample from kubectl apply to three flashed boards, on a local cluster
	@hack/need.sh go cc
	@hack/tool.sh $(CONTROL_PLANE) >/dev/null
	go build -o bin/ ./cmd/inlay ./hack/local
	@ln -sf inlay bin/kubectl-inlay
	@exec bin/local hack/demo.sh

.PHONY: cluster
cluster: ## Run a local cluster with the controller until interrupted; writes bin/kubeconfig
	@hack/need.sh go
	@hack/tool.sh $(CONTROL_PLANE) >/dev/null
	go build -o bin/ ./cmd/inlay ./hack/local
	@ln -sf inlay bin/kubectl-inlay
	@exec bin/local

.PHONY: test
test: ## Run every test that needs only Go, make and a C compiler
	@hack/need.sh go cc
	@hack/tool.sh $(CONTROL_PLANE) helm >/dev/null
	go test $(TESTFLAGS) ./...

.PHONY: test-shared
test-shared: ## Run the tests that read the reference material in ../shared
	@hack/need.sh go cc ../shared
	hack/test-tag.sh shared $(TESTFLAGS)

.PHONY: test-firmware
test-firmware: ## Cross-compile the samples and boot them under QEMU
	@hack/need.sh go cc riscv64-unknown-elf-gcc arm-none-eabi-gcc qemu-system-riscv64 qemu-system-arm
	@hack/tool.sh $(CONTROL_PLANE) >/dev/null
	hack/test-tag.sh firmware $(TESTFLAGS)

.PHONY: test-browser
test-browser: ## Test the HTML report in headless Chromium
	@hack/need.sh go chromium
	hack/test-tag.sh browser $(TESTFLAGS)

.PHONY: lint
lint: ## Run go vet and golangci-lint on all code and tests
	@hack/need.sh go
	go vet -tags $(TAGS) ./...
	lint=$$(hack/tool.sh golangci-lint) && "$$lint" run ./...

.PHONY: generate
generate: ## Write the deep copies, CRDs and RBAC that come from the Go types
	@hack/need.sh go
	hack/generate.sh

.PHONY: check-generated
check-generated: ## Fail if a generated file is out of date
	@hack/need.sh go
	hack/generate.sh --check

.PHONY: bench
bench: ## Print the figures of docs/benchmarks.md; BENCH passes arguments
	@hack/need.sh go cc ../shared
	go run ./hack/bench $(BENCH)

.PHONY: image
image: ## Build the OCI image as dist/inlay-image.tar, without Docker; PUSH=true also pushes it
	@hack/need.sh go
	go run ./hack/release $(RELEASE) $(if $(PUSH),--push=$(PUSH)) image

.PHONY: dist
dist: ## Build the release archives, the chart and install.yaml in dist/
	@hack/need.sh go
	go run ./hack/release $(RELEASE) dist

.PHONY: clean
clean: ## Remove bin/ and dist/
	rm -rf bin dist
