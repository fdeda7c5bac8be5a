#!/bin/sh
# Writes all that is derived from the Go types and their markers. With --check, only reports what is out of date.
set -eu
cd "$(dirname "$0")/.."
gen=$(hack/tool.sh controller-gen)

generate() {
	"$gen" object paths=./engine/spec/...
	[ -d api/v1alpha1 ] || return 0
	"$gen" object paths=./api/v1alpha1/...
	"$gen" crd paths=./api/v1alpha1/... output:crd:dir=config/crd/bases
	[ -d controllers ] || return 0
	"$gen" rbac:roleName=inlay-controller webhook paths=./controllers/... \
		output:rbac:dir=config/rbac output:webhook:dir=config/webhook

	# Helm reads nothing outside the chart, so its templates work from copies.
	rm -rf charts/inlay/generated
	mkdir -p charts/inlay/generated/crds
	cp config/crd/bases/*.yaml charts/inlay/generated/crds/
	[ ! -f config/rbac/role.yaml ] || cp config/rbac/role.yaml charts/inlay/generated/role.yaml
	[ ! -f config/webhook/manifests.yaml ] || cp config/webhook/manifests.yaml charts/inlay/generated/webhook.yaml
}

if [ "${1:-}" != --check ]; then
	generate
	exit
fi

copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
tar -cf - --exclude=./.git --exclude=./bin --exclude=./dist . | tar -xf - -C "$copy"
(cd "$copy" && generate)
for folder in api engine config charts; do
	diff -ru "$folder" "$copy/$folder" || stale=1
done
if [ -n "${stale:-}" ]; then
	echo "Generated files are out of date: run make generate." >&2
	exit 1
fi
echo "Generated files are current."
