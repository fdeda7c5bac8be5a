#!/bin/sh
# Prints the path of each named tool, first building it from its module under hack/tools if need be.
# Tools are kept by version outside the checkout, so that every clone shares them.
set -eu

modules=$(cd "$(dirname "$0")/tools" && pwd)
cache=${XDG_CACHE_HOME:-$HOME/.cache}/inlay

# pinned FOLDER MODULE prints the version of MODULE that the tool module in FOLDER requires.
pinned() {
	awk -v module="$2" '{ sub(/^require /, "") } $1 == module && $2 ~ /^v/ { print $2; exit }' "$modules/$1/go.mod"
}

# describe TOOL sets module, package, stamp (linker flags) and folder.
describe() {
	stamp=
	case $1 in
	etcd | kube-apiserver | kube-controller-manager | kubectl)
		module=. package=k8s.io/kubernetes/cmd/$1
		[ "$1" != etcd ] || package=go.etcd.io/etcd/server/v3
		version=$(pinned . k8s.io/kubernetes)
		stamp="-X k8s.io/component-base/version.gitVersion=$version"
		folder=$cache/kubernetes-$version
		if [ -n "${KUBEBUILDER_ASSETS:-}" ] && [ -x "$KUBEBUILDER_ASSETS/$1" ]; then
			folder=$(cd "$KUBEBUILDER_ASSETS" && pwd)
		fi
		;;
	controller-gen)
		module=$1 package=sigs.k8s.io/controller-tools/cmd/controller-gen
		folder=$cache/$1-$(pinned "$1" sigs.k8s.io/controller-tools)
		;;
	golangci-lint)
		module=$1 package=github.com/golangci/golangci-lint/v2/cmd/golangci-lint
		folder=$cache/$1-$(pinned "$1" github.com/golangci/golangci-lint/v2)
		;;
	helm)
		module=$1 package=helm.sh/helm/v4/cmd/helm
		version=$(pinned "$1" helm.sh/helm/v4)
		stamp="-X helm.sh/helm/v4/internal/version.version=$version"
		folder=$cache/$1-$version
		;;
	*)
		echo "$0: there is no tool named $1" >&2
		exit 2
		;;
	esac
}

# build TOOL renames the finished binary into place, so an interrupted build leaves nothing that looks done.
build() {
	mkdir -p "$folder"
	# Test packages start together, and one build can serve them all.
	if command -v flock >/dev/null; then
		exec 9>"$folder/.$1.lock"
		flock 9
		[ ! -x "$folder/$1" ] || return 0
	fi
	echo "Building $1 into $folder. The first build takes minutes; later runs reuse it." >&2
	partial=$folder/.$1.$$
	trap 'rm -f "$partial"' EXIT
	trap 'exit 130' INT TERM
	GOWORK=off GOOS='' GOARCH='' go build -C "$modules/$module" -buildvcs=false \
		-gcflags=all=-dwarf=false -ldflags="-s -w $stamp" -o "$partial" "$package"
	mv -f "$partial" "$folder/$1"
}

for tool in "$@"; do
	describe "$tool"
	[ -x "$folder/$tool" ] || (build "$tool")
	echo "$folder/$tool"
done
