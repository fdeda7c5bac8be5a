#!/bin/sh
# Usage: test-tag.sh TAG [go test flags]
# Runs the tests that a build tag adds, and not those that make test has already run.
set -eu
cd "$(dirname "$0")/.."
tag=$1
shift

# A test that needs both this tag and the reference material runs where that is present.
base=
[ "$tag" = shared ] || [ ! -d ../shared ] || base=shared

test_files() {
	go list -e -tags "$1" -f '{{$dir := .Dir}}{{range .TestGoFiles}}{{$dir}}/{{println .}}{{end}}{{range .XTestGoFiles}}{{$dir}}/{{println .}}{{end}}' ./... |
		awk -v root="$PWD" 'NF { print "." substr($0, length(root) + 1) }'
}

added=$({ test_files "$base"; test_files "$base"; test_files "$tag${base:+,$base}"; } | sort | uniq -u)
if [ -z "$added" ]; then
	echo "No test has the build tag $tag." >&2
	exit 1
fi
packages=$(echo "$added" | sed 's|/[^/]*$||' | sort -u)
names=$(sed -nE 's/^func ((Test|Fuzz|Example)[A-Za-z0-9_]*)\(.*/\1/p' $added | sort -u | paste -sd '|' -)
exec go test -tags "$tag${base:+,$base}" -run "^($names)\$" "$@" $packages
