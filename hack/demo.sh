#!/bin/sh
# The Sobel sample, from kubectl apply to three flashed boards. make demo runs this against a cluster of its own.
set -eu
unset MAKEFLAGS MAKELEVEL
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp -R config/samples/sobel "$scratch/sobel"
cp config/flash/host.yaml hack/demo-rack.yaml "$scratch"
cd "$scratch"

step() { printf '\n== %s\n' "$1"; }
show() {
	line='$'
	for word; do
		case $word in *'"'*) word="'$word'" ;; esac
		line="$line $word"
	done
	echo "$line" >&2
	"$@"
}
fail() {
	echo "The demo failed: $1" >&2
	kubectl get inlay,jobs,pods -o wide >&2
	exit 1
}
status() { kubectl get dataflowapp sobel -o "jsonpath={.status.$1}"; }

# ready waits until the status describes the present spec, and says Ready.
ready() {
	generation=$(kubectl get dataflowapp sobel -o 'jsonpath={.metadata.generation}')
	for condition in "jsonpath={.status.observedGeneration}=$generation" condition=Ready; do
		kubectl wait dataflowapp/sobel --for="$condition" --timeout=5m >/dev/null || fail "the app is not ready"
	done
}

# run FOLDER compiles the artifact there, and keeps what three iterations print in FOLDER.txt.
run() {
	show make -s -f "$1/Makefile" PROGRAM="$1.bin"
	show "./$1.bin" --iterations 3 >"$1.txt"
	cat "$1.txt"
	[ -s "$1.txt" ] || fail "the program printed nothing"
}

step "1. Apply the app, its actors and a board"
show kubectl apply -k sobel
ready
show kubectl get inlay

step "2. Take the C out of the ConfigMaps, compile it and run it"
show kubectl get configmaps -l inlay.dev/app=sobel
show inlay pull --app sobel --out merged
grep -m 5 -E '^ *"(footprint|lowerBound|unshared|copiedBytes|makespan)"' merged/layout.json
run merged

step "3. Compare with a build that merges no buffers and reuses no memory"
kubectl patch --local -f sobel/app.yaml --type merge -p '{"spec":{"memory":{"merge":"None","reuse":"None"}}}' -o yaml >unmerged.yaml
show inlay build -f unmerged.yaml -f sobel/board.yaml --src sobel/src --out unmerged
run unmerged
show cmp merged.txt unmerged.txt || fail "the outputs differ"
echo "The outputs are equal."

step "4. Change the mapping, and get a new layout"
before=$(status revision)
show kubectl patch dataflowapp sobel --type merge -p '{"spec":{"mapping":[{"actor":"sobel","cores":["core1","core2"]}]}}'
ready
[ "$(status revision)" != "$before" ] || fail "the revision did not change"
show kubectl get dataflowapp sobel
show inlay explain --app sobel
show inlay explain --app sobel --from previous

step "5. Flash a rack of three boards, a canary first. Each Job compiles the artifact and runs it"
show kubectl apply -f host.yaml -f demo-rack.yaml
show kubectl patch dataflowapp sobel --type merge \
	-p '{"spec":{"boards":{"names":["rack-1","rack-2","rack-3"]},"rollout":{"canary":1,"maxConcurrent":2}}}'
ready
show kubectl get inlay,jobs
for board in rack-1 rack-2 rack-3; do
	job=$(kubectl get targetboard $board -o 'jsonpath={.status.flash.job}')
	show kubectl logs "job/$job" >$board.txt
	cat $board.txt
	grep '^frame' $board.txt | cmp - unmerged.txt || fail "$board computed something else"
done
printf '\nAll three boards run revision %s, and give the same output as the unmerged build.\n' "$(status revision)"
