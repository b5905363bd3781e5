#!/bin/sh
# Installs the system packages that are missing, on Debian or Ubuntu. Elsewhere, says what is needed.
# Usage: system-packages.sh run|test [PYTHON]
set -eu
purpose=$1
python=${2:-python3}

[ "$(uname)" = Linux ] || exit 0  # macOS and Windows come with OpenGL.

if ! command -v apt-get >/dev/null 2>&1; then
    lacking=""
    for library in EGL GL; do
        "$python" -c "import ctypes; ctypes.CDLL('lib$library.so.1')" 2>/dev/null || lacking="$lacking lib$library"
    done
    if [ "$purpose" = test ]; then
        for program in Xvfb xdotool; do
            command -v "$program" >/dev/null 2>&1 || lacking="$lacking $program"
        done
    fi
    [ -z "$lacking" ] || echo "Please install these with your package manager (the libraries are Mesa's):$lacking" >&2
    exit 0
fi

wanted="libegl1 libegl-mesa0 libgl1 libglx-mesa0 libgl1-mesa-dri libglu1-mesa libfontconfig1"
[ "$purpose" = run ] || wanted="$wanted xvfb xdotool"
"$python" -c "import ensurepip" 2>/dev/null || wanted="$wanted $(basename "$python")-venv"

missing=""
for package in $wanted; do
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q "ok installed" || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

as_root=""
if [ "$(id -u)" != 0 ]; then
    if ! command -v sudo >/dev/null 2>&1; then
        echo "Some system packages are missing. As root, run: apt-get install$missing" >&2
        exit 1
    fi
    as_root=sudo
fi
echo "Installing missing system packages with ${as_root:+sudo }apt-get:$missing" >&2
$as_root apt-get update -qq
# shellcheck disable=SC2086  # The list is meant to split into words.
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
