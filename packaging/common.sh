# shellcheck shell=bash
# What every package needs. The scripts beside it source it from the root of the checkout.
umask 022
PATH="$PATH:${CARGO_HOME:-$HOME/.cargo}/bin"

version=$(sed -n 's/^version = "\(.*\)"$/\1/p' Cargo.toml | head -n 1)
mkdir -p "${CARGO_TARGET_DIR:-target}"
target=$(cd "${CARGO_TARGET_DIR:-target}" && pwd)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
export version target

as_root() { if ((EUID == 0)); then "$@"; else sudo "$@"; fi; }

# need PROGRAM PACKAGE: installs the Debian package if the program is missing.
need() {
    command -v "$1" >/dev/null && return
    if ! command -v apt-get >/dev/null; then
        echo "This needs $1. Install it and run this again." >&2
        exit 1
    fi
    as_root apt-get update -qq >&2
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$2" >&2
}

# add_documents FOLDER: the manual and the examples.
add_documents() {
    mkdir -p "$1"
    cp -R README.md LICENSE docs scenarios "$1"
}

# licences TRIPLE: prints the licences of all that the program holds.
licences() {
    need python3 python3
    python3 packaging/licences.py "$1"
}
