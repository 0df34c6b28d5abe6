#!/bin/sh
# Fail if the protos break those of a git revision: breaking.sh BUF REVISION
set -eu
if ! git cat-file -e "$2^{commit}" 2>/dev/null; then
    echo "skipped buf breaking: this checkout's history lacks $2"
    exit 0
fi
rm -rf build/against
mkdir -p build/against/build
git archive "$2" buf.yaml protos | tar -x -C build/against
cp -R build/googleapis build/against/build/
"$1" breaking protos --against build/against/protos
