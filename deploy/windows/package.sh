#!/bin/sh
# Builds deploy/target/eddy-VERSION-x64.msi, with its own Java, from the archive of `mvn package`.
# It runs on Linux. WINDOWS_JDK names an unpacked JDK for Windows, of the same major version as jlink;
# without it, micromamba fetches conda-forge's.
set -eu
cd "$(dirname "$0")/.."

for tool in jlink wixl wixl-heat; do
  command -v "$tool" >/dev/null || { echo "package.sh needs $tool" >&2; exit 1; }
done
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

for archive in target/eddy-*[0-9].tar.gz; do
  case $archive in *-linux-*) ;; *) name=$(basename "$archive" .tar.gz) ;; esac
done
tar -C "$work" -xzf "target/$name.tar.gz"
program=$work/$name

jdk=${WINDOWS_JDK:-$PWD/target/windows-jdk}
[ -d "$jdk" ] || micromamba create -qy -p "$jdk" --platform win-64 --no-deps --override-channels -c conda-forge \
  "openjdk=$(jlink --version | cut -d. -f1)"
jmods=$(dirname "$(find "$jdk" -name java.base.jmod | head -n 1)")
jlink --module-path "$jmods" --add-modules "$(cat archive/modules),jdk.crypto.mscapi,jdk.charsets" \
  --strip-java-debug-attributes --no-header-files --no-man-pages --output "$program/libexec/runtime"
rm "$program/bin/eddy"

# The service's own program is named in eddy.wxs.
deploy=$PWD
cd "$work"
find "$name" -type f ! -path '*/runtime/bin/java.exe' | sort |
  wixl-heat --prefix "$name/" --directory-ref INSTALLDIR --component-group Files --var var.Source --win64 >files.wxs
package=$deploy/target/$name-x64.msi
wixl --arch x64 -D "Source=$name" -D "Version=${name#eddy-}" -D Win64=yes -o "$package" "$deploy/windows/eddy.wxs" files.wxs
echo "$package"
