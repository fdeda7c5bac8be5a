.PHONY: generate
generate: ## Write the deep copies, CRDs and RBAC that come from the Go types
	hack/generate.sh
