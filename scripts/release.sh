#!/usr/bin/env bash
# Builds the release archives for Linux, macOS and Windows into dist/.
# Usage: scripts/release.sh VERSION
set -euo pipefail
version=${1:?usage: scripts/release.sh VERSION}
cd "$(dirname "$0")/.."
dist=$PWD/dist
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir -p "$dist"

for target in {linux,darwin,windows}/{amd64,arm64}; do
	os=${target%/*} arch=${target#*/}
	name=dslsim-$version-$os-$arch
	mkdir -p "$stage/$name/scripts"
	CGO_ENABLED=0 GOOS=$os GOARCH=$arch go build -trimpath -ldflags "-s -w -X main.release=$version" -o "$stage/$name/" ./cmd/dslsim
	cp -R README.md docs "$stage/$name/"
	cp scripts/study.sbatch "$stage/$name/scripts/"
	tar -C "$stage" -czf "$dist/$name.tar.gz" "$name"
	echo "dist/$name.tar.gz"
done
