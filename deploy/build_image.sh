#!/usr/bin/env bash
# Builds the image with the first of Docker, Podman and Buildah that works here, or with $ENGINE.
# The arguments go to its build command.
set -euo pipefail
cd "$(dirname "$0")/.."

engine() {
    if docker info >/dev/null 2>&1; then
        echo docker
    # Podman may be installed where it cannot start a container, as within another container.
    elif podman run --rm --rootfs /:O true >/dev/null 2>&1; then
        echo podman
    elif command -v buildah >/dev/null; then
        echo buildah
    else
        echo "make image needs a running Docker, or Podman, or Buildah" >&2
        return 1
    fi
}

ENGINE=${ENGINE:-$(engine)}
if [[ $ENGINE == buildah ]]; then
    # With these, Buildah needs neither a container runtime nor a network of its own.
    set -- --isolation chroot --network host "$@"
fi
exec "$ENGINE" build --file deploy/Dockerfile "$@" .
