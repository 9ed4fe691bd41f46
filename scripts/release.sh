#!/usr/bin/env bash
# Builds release archives into dist/, or into $DIST.
# Usage: scripts/release.sh VERSION [OS/ARCH...]
# Without a target, it builds for Linux, macOS and Windows, on amd64 and arm64.
set -euo pipefail
version=${1:?usage: scripts/release.sh VERSION [OS/ARCH...]}
targets=("${@:2}")
((${#targets[@]})) || targets=({linux,darwin,windows}/{amd64,arm64})
cd "$(dirname "$0")/.."
dist=${DIST:-$PWD/dist}
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

for target in "${targets[@]}"; do
	if ! grep -qxF -- "$target" <<<"$(go tool dist list)"; then
		echo "$target is not a target; write one such as linux/amd64, from \`go tool dist list\`" >&2
		exit 2
	fi
done

# notices prints the licences of Go and of every module linked into the program. They
# are looked for in the folder of each linked package and in those above it, since
# fonts and vendored code have licences of their own.
notices() {
	echo "dslsim contains the following software and fonts, under these terms."
	printf '\n======== Go (%s) ========\n\n' "$(go env GOVERSION)"
	cat "$(go env GOROOT)/LICENSE"
	go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}}@{{.Version}}|{{.Dir}}|{{$.Dir}}{{end}}{{end}}' ./cmd/dslsim |
		while IFS='|' read -r module root folder; do
			[[ -n $module ]] || continue
			found=
			while [[ $folder == "$root"* ]]; do
				while read -r file; do
					found=yes
					echo "$module${file#"$root"}|$file"
				done < <(find "$folder" -maxdepth 2 -type f ! -name '*.go' \( -ipath "$folder/licen[cs]e*" -o -ipath "$folder/copying*" \
					-o -ipath "$folder/notice*" -o -ipath "$folder/patents*" -o -ipath "$folder/third_party_licenses/*" \
					-o -ipath "$folder/ofl*" -o -path '*/gofont/ttfs/README' \))
				folder=$(dirname "$folder")
			done
			[[ -n $found ]] || { echo "no licence was found for $module" >&2 && exit 1; }
		done | sort -u |
		while IFS='|' read -r name file; do
			printf '\n======== %s ========\n\n' "$name"
			cat "$file"
		done
	printf '\n======== Acknowledgement ========\n\n'
	echo "Portions of this software are copyright © The FreeType Project (www.freetype.org), and are used under the FreeType License."
}

mkdir -p "$dist"
for target in "${targets[@]}"; do
	export CGO_ENABLED=0 GOOS=${target%/*} GOARCH=${target#*/}
	name=dslsim-$version-$GOOS-$GOARCH
	mkdir -p "$stage/$name/scripts"
	go build -trimpath -ldflags "-s -w -X main.release=$version" -o "$stage/$name/" ./cmd/dslsim
	notices >"$stage/$name/THIRD-PARTY-NOTICES.txt"
	cp -R README.md docs "$stage/$name/"
	cp scripts/*.sbatch "$stage/$name/scripts/"
	tar -C "$stage" -czf "$dist/$name.tar.gz" "$name"
	echo "$dist/$name.tar.gz"
done
