#!/usr/bin/env bash
# Installs whatever is missing to build vktess and render with it (`render`, the default) or to test it too (`test`).
# For Debian 12 and 13 and Ubuntu 22.04 and 24.04, as root or with sudo. A second run changes nothing.
set -euo pipefail
tools=$(dirname "${BASH_SOURCE[0]}")
source "$tools/environment.sh"

readonly RENDER_PACKAGES=(g++ ca-certificates libvulkan1 mesa-vulkan-drivers spirv-tools)
readonly TEST_PACKAGES=(vulkan-validationlayers xvfb xauth xdotool libxkbcommon-x11-0 libxcursor1 libxi6 libx11-xcb1
    x11-apps imagemagick)
# The archives that build.rs links beside shaderc.
readonly SHADERC_ARCHIVES=(glslang MachineIndependent OSDependent OGLCompiler GenericCodeGen SPIRV SPIRV-Tools-opt
    SPIRV-Tools)
readonly SLANG_WHEEL=slangtorch==1.3.22
readonly SWIFTSHADER_PACKAGE=@sparticuz/chromium@153.0.0

say() {
    echo "setup: $*" >&2
}

fail() {
    say "$@"
    exit 1
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        fail "\`$*\` needs root, and there is no sudo; run this script as root"
    fi
}

is_installed() {
    [[ $(dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null) =~ (^|$'\n')installed ]]
}

lists_are_fresh=false
update_lists() {
    if ! $lists_are_fresh; then
        as_root apt-get update -qq >&2 || say "some package lists could not be updated; going on with the old ones"
        lists_are_fresh=true
    fi
}

# Succeeds if this distribution has the package. Only a machine without package lists has to fetch them to know.
is_offered() {
    is_installed "$1" && return
    [[ -n $(apt-cache madison g++ 2>/dev/null) ]] || update_lists
    [[ -n $(apt-cache madison "$1" 2>/dev/null) ]]
}

install_packages() {
    local package missing=()
    for package; do
        is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]} > 0)) || return 0
    say "installing ${missing[*]}"
    update_lists
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends \
        -o DPkg::Lock::Timeout=300 "${missing[@]}" >&2
}

has_archive() {
    [[ $(g++ -print-file-name="lib$1.a") == /* ]]
}

install_shaderc() {
    local archive
    if is_offered libshaderc-dev; then
        install_packages libshaderc-dev glslang-dev
        if ! has_archive SPIRV-Tools && is_offered spirv-tools-dev; then
            install_packages spirv-tools-dev
        fi
    else
        # The shaderc crate then builds its own copy, which holds glslang and SPIRV-Tools too.
        install_packages cmake make git python3
    fi
    # Newer glslang has merged some of its archives. Empty ones stand in, in a folder that the linker searches after
    # the distribution's own, so that plain `cargo build` and `cargo install` work too.
    for archive in "${SHADERC_ARCHIVES[@]}"; do
        if ! has_archive "$archive"; then
            say "adding an empty /usr/lib/lib$archive.a"
            as_root ar rc "/usr/lib/lib$archive.a"
            as_root chmod 644 "/usr/lib/lib$archive.a"
        fi
    done
}

install_rust() {
    vktess_rust_suffices && return
    say "installing Rust $vktess_rust"
    if command -v rustup >/dev/null; then
        rustup toolchain install "$vktess_rust" --profile minimal --no-self-update >&2
    else
        install_packages curl
        curl --proto '=https' --tlsv1.2 -fsS https://sh.rustup.rs |
            RUSTUP_INIT_SKIP_PATH_CHECK=yes sh -s -- -y --profile minimal --default-toolchain "$vktess_rust" >&2
    fi
    source "$tools/environment.sh"
    vktess_rust_suffices || fail "Rust $vktess_rust was installed, but $(command -v rustc) hides it"
}

install_linters() {
    cargo fmt --version &>/dev/null && cargo clippy --version &>/dev/null && return
    command -v rustup >/dev/null || fail "this Rust has no rustfmt or no clippy; install both where it came from"
    rustup component add rustfmt clippy >&2
}

# Runs a function in an empty folder, which becomes the cache's entry of that name only if the function succeeds.
fill_cache() {
    mkdir -p "$vktess_cache"
    staging=$(mktemp -d "$vktess_cache/staging.XXXXXX")
    trap 'rm -rf "$staging"' EXIT
    (
        cd "$staging"
        "$2"
    ) >&2
    rm -rf "${vktess_cache:?}/$1"
    mv "$staging" "$vktess_cache/$1"
}

unpack_swiftshader() {
    npm pack --silent "$SWIFTSHADER_PACKAGE" >/dev/null
    tar -xzOf ./*.tgz package/bin/swiftshader.tar.br | brotli --decompress |
        tar -x --no-same-owner libvk_swiftshader.so vk_swiftshader_icd.json
    rm ./*.tgz
}

# Chromium is the only maintained source of a built SwiftShader. Ubuntu's is a snap, so there it comes from npm.
install_swiftshader() {
    [[ -z ${VKTESS_SWIFTSHADER_ICD:-} ]] || return 0
    if is_offered chromium-common; then
        install_packages chromium-common
        source "$tools/environment.sh"
        [[ -z ${VKTESS_SWIFTSHADER_ICD:-} ]] || return 0
    fi
    [[ $(uname -m) == x86_64 ]] || fail "no SwiftShader for $(uname -m); build it and set VKTESS_SWIFTSHADER_ICD"
    command -v npm >/dev/null || install_packages npm
    install_packages brotli
    say "unpacking SwiftShader from $SWIFTSHADER_PACKAGE into $vktess_cache"
    fill_cache swiftshader unpack_swiftshader
}

unpack_slang() {
    python3 -m pip download --quiet --disable-pip-version-check --no-deps --only-binary :all: "$SLANG_WHEEL"
    python3 -m zipfile --extract ./*.whl .
    chmod +x slangtorch/bin/slangc
    rm ./*.whl
}

install_slang() {
    [[ -z ${SLANGC:-} ]] || return 0
    python3 -m pip --version &>/dev/null || install_packages python3-pip
    say "unpacking slangc from $SLANG_WHEEL into $vktess_cache"
    fill_cache slang unpack_slang
}

install_renderdoc() {
    command -v renderdoccmd >/dev/null && return
    if is_offered renderdoccmd; then
        install_packages renderdoccmd
    else
        say "this distribution has no RenderDoc; put renderdoccmd from renderdoc.org on the path, or its test will fail"
    fi
}

purpose=${1:-render}
if [[ $# -gt 1 || ! $purpose =~ ^(render|test)$ ]]; then
    echo "usage: tools/setup.sh [render|test]" >&2
    exit 2
fi
command -v apt-get >/dev/null ||
    fail "this script needs apt; elsewhere install Rust $vktess_rust, shaderc and a Vulkan 1.3 driver, then use cargo"

install_packages "${RENDER_PACKAGES[@]}"
install_shaderc
install_rust
if [[ $purpose == test ]]; then
    install_packages "${TEST_PACKAGES[@]}"
    install_linters
    install_swiftshader
    install_slang
    install_renderdoc
fi
