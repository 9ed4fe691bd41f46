#!/usr/bin/env bash
# Guards the exported names of the released versions.
#
#   scripts/api.sh check        fails on a change that would break a program written against any of them
#   scripts/api.sh record NAME  makes this tree's exported names a baseline, testdata/api/NAME.api
set -euo pipefail
cd "$(dirname "$0")/.."

apidiff=golang.org/x/exp/cmd/apidiff@v0.0.0-20261121134650-e1094eeca1b5

case ${1:-} in
check)
	for baseline in testdata/api/*.api; do
		# apidiff exits with 0 whatever it finds, and names each internal package that it skips.
		changes=$(go run "$apidiff" -m -incompatible "$baseline" dslsim 2> >(grep -v '^Ignoring internal package' >&2))
		harmless=${baseline%.api}.harmless
		[[ ! -f $harmless ]] || changes=$(grep -vxFf "$harmless" <<<"$changes" || true)
		if [[ -n $changes ]]; then
			echo "These changes break programs written against $baseline:" >&2
			echo "$changes" >&2
			exit 1
		fi
	done
	;;
record)
	GOFLAGS=-trimpath go run "$apidiff" -m -w "testdata/api/${2:?usage: scripts/api.sh record NAME}.api" dslsim
	;;
*)
	echo "usage: scripts/api.sh check | record NAME" >&2
	exit 2
	;;
esac
