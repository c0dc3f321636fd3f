#!/bin/sh
# Builds, for this machine's Linux and with no registry, in deploy/target:
#   eddy-VERSION-linux-ARCH.tar.gz   the archive with its own Java runtime
#   eddy-image.tar                   the container image: that runtime, and the libraries it links to
set -eu
cd "$(dirname "$0")/.."

for tool in mvn jlink ldd; do
  command -v "$tool" >/dev/null || { echo "bundle.sh needs $tool" >&2; exit 1; }
done
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

root=$work/root
jlink --add-modules "$(cat deploy/archive/modules)" --strip-java-debug-attributes --no-header-files --no-man-pages --output "$root/opt/java"
"$root/opt/java/bin/java" -Xshare:dump >/dev/null

# The DaemonSet gives its folder to the node's user with this.
install -D "$(command -v chown)" "$root/usr/bin/chown"

# The native libraries in Eddy's jars also use libdl, libpthread and librt.
{
  ldd "$root/opt/java/bin/java" "$root/opt/java/lib/server/libjvm.so" "$root/opt/java/lib/libzip.so" "$root/usr/bin/chown" |
    grep -o '/[^ ]* (' | tr -d ' ('
  libc=$(ldd "$root/opt/java/bin/java" | grep -o '/[^ ]*/libc\.so[^ ]*')
  for name in libdl.so.2 libpthread.so.0 librt.so.1; do echo "${libc%/*}/$name"; done
} | grep -v "^$root" | sort -u | xargs cp -L --parents -t "$root"
mkdir -p "$root/usr/lib/locale" "$root/etc" && mkdir -m 1777 "$root/tmp"
cp -r /usr/lib/locale/C.utf8 "$root/usr/lib/locale"
echo 'eddy:x:10001:10001::/var/lib/eddy:/sbin/nologin' >"$root/etc/passwd"
# Container engines replace it.
echo 'nameserver 127.0.0.1' >"$root/etc/resolv.conf"

# The base image, in the form of `docker save`.
case $(uname -m) in
  x86_64) architecture=amd64 ;;
  aarch64) architecture=arm64 ;;
  *) architecture=$(uname -m) ;;
esac
tar -C "$root" --owner 0 --group 0 -cf "$work/layer.tar" .
cat >"$work/config.json" <<JSON
{"architecture": "$architecture", "os": "linux", "config": {"Env": ["PATH=/opt/java/bin:/usr/bin", "LANG=C.UTF-8"]},
 "rootfs": {"type": "layers", "diff_ids": ["sha256:$(sha256sum <"$work/layer.tar" | cut -d' ' -f1)"]}}
JSON
echo '[{"Config": "config.json", "RepoTags": [], "Layers": ["layer.tar"]}]' >"$work/manifest.json"
tar -C "$work" -cf "$work/base.tar" manifest.json config.json layer.tar
mvn -B -q -Dquick -Dmaven.test.skip -Pimage "-Djib.from.image=tar://$work/base.tar" package

for archive in deploy/target/eddy-*[0-9].tar.gz; do
  case $archive in *-linux-*) continue ;; esac
  name=$(basename "$archive" .tar.gz)
  tar -C "$work" -xzf "$archive"
  cp -r "$root/opt/java" "$work/$name/libexec/runtime"
  tar -C "$work" --owner 0 --group 0 -czf "deploy/target/$name-linux-$architecture.tar.gz" "$name"
done
ls deploy/target/*.tar*
