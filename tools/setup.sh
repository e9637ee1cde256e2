#!/usr/bin/env bash
# Installs whatever is missing to build vktess and render with it (`render`, the default) or to test it too (`test`).
# For Debian 12 and 13 and Ubuntu 22.04 and 24.04, as root or with sudo. A second run changes nothing.
# The system gets only the distribution's packages. All else goes to rustup, or into ~/.cache/vktess.
set -euo pipefail
tools=$(dirname "${BASH_SOURCE[0]}")
source "$tools/environment.sh"

readonly RENDER_PACKAGES=(g++ ca-certificates libvulkan1 mesa-vulkan-drivers spirv-tools)
readonly TEST_PACKAGES=(vulkan-validationlayers xvfb xauth xdotool libxkbcommon-x11-0 libxcursor1 libxi6 libx11-xcb1
    x11-apps imagemagick spirv-cross cmake make pkg-config libvulkan-dev)
readonly SLANG_WHEEL=slangtorch==1.3.22
# Lavapipe 26.2.3 crashes under GPU-assisted validation: it follows a pointer of the layer's while no lane is active.
readonly CONDA_PACKAGES=('mesa-lavapipe=26.1.*' vulkan-validation-layers)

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
    if is_offered libshaderc-dev; then
        install_packages libshaderc-dev glslang-dev
        if ! has_archive SPIRV-Tools && is_offered spirv-tools-dev; then
            install_packages spirv-tools-dev
        fi
    else
        # The shaderc crate then builds its own copy, which holds glslang and SPIRV-Tools too.
        install_packages cmake make git python3
    fi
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

install_targets() {
    local target
    for target in "${vktess_other_targets[@]}"; do
        if [[ -d $(rustc --print target-libdir --target "$target") ]]; then
            continue
        elif command -v rustup >/dev/null; then
            rustup target add "$target" >&2
        else
            say "this Rust has no target $target, and no rustup to add it; only .ci/run needs it"
        fi
    done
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

# Chromium is the only maintained source of a built SwiftShader, and Ubuntu's Chromium is a snap.
install_swiftshader() {
    if [[ -z ${VKTESS_SWIFTSHADER_ICD:-} ]] && is_offered chromium-common; then
        install_packages chromium-common
        source "$tools/environment.sh"
    fi
    if [[ -z ${VKTESS_SWIFTSHADER_ICD:-} ]]; then
        say "this distribution has no SwiftShader, so its tests will fail; install Google Chrome or build SwiftShader," \
            "and set VKTESS_SWIFTSHADER_ICD to its vk_swiftshader_icd.json"
    fi
}

# Prints the manifest of a driver or a layer, with the full path of its library in place of what it had.
relocated_manifest() {
    local manifest=$1 library=$2 line
    while IFS= read -r line || [[ -n $line ]]; do
        if [[ $line =~ ^(.*\"library_path\":\ *\")[^\"]*(\".*)$ ]]; then
            line=${BASH_REMATCH[1]}$library${BASH_REMATCH[2]}
        fi
        printf '%s\n' "$line"
    done <"$manifest"
}

library_under() {
    find "$1/lib" "$1/lib/$(g++ -print-multiarch)" -maxdepth 1 -name "$2" -print -quit 2>/dev/null || true
}

# Writes the manifests that tools/environment.sh looks for. The driver's comes last, and so marks a whole installation.
publish_recent() {
    local driver_prefix=$1 layer_prefix=$2 library
    local manifests=("$driver_prefix"/share/vulkan/icd.d/lvp_icd*.json)
    mkdir -p "$vktess_recent/layers"
    library=$(library_under "$layer_prefix" libVkLayer_khronos_validation.so)
    relocated_manifest "$layer_prefix/share/vulkan/explicit_layer.d/VkLayer_khronos_validation.json" "$library" \
        >"$vktess_recent/layers/VkLayer_khronos_validation.json"
    library=$(library_under "$driver_prefix" libvulkan_lvp.so)
    relocated_manifest "${manifests[-1]}" "$library" >"$vktess_recent/lavapipe.json"
}

recent_from_conda() {
    local prefix=$vktess_recent/conda ours system
    say "installing ${CONDA_PACKAGES[*]} from conda-forge into $vktess_recent"
    micromamba create --quiet --yes --prefix "$prefix" --override-channels --channel conda-forge \
        "${CONDA_PACKAGES[@]}" >&2 || return
    # A program that has loaded the system's C++ library cannot load a layer that was built against a later one.
    ours=$(realpath "$prefix/lib/libstdc++.so.6")
    system=$(realpath "$(g++ -print-file-name=libstdc++.so.6)")
    if printf '%s\n' "${system##*/}" "${ours##*/}" | sort --version-sort --check=quiet; then
        mkdir "$vktess_recent/runtime"
        ln -s "$ours" "$vktess_recent/runtime/libstdc++.so.6"
    fi
    publish_recent "$prefix" "$prefix"
}

# Unpacks a package from the release's backports, and prints its prefix; or /usr, if there is none that can load here.
# apt works on lists of its own, so the system's sources and packages stay as they are.
newest_prefix() {
    local package=$1 library=$2 folder=$vktess_recent/$1 codename mirror
    codename=$(source /etc/os-release && echo "${VERSION_CODENAME:-}")
    # shellcheck disable=SC2016 # apt expands this.
    mirror=$(apt-get indextargets --format '$(REPO_URI)' "Codename: $codename" | sed -n 1p)
    mkdir -p "$folder/lists/partial"
    echo "deb $mirror $codename-backports main" >"$folder/sources.list"
    local apt=(apt-get -qq -o "Dir::Etc::SourceList=$folder/sources.list" -o Dir::Etc::SourceParts=/dev/null
        -o "Dir::State::Lists=$folder/lists" -o Dir::State::Status=/dev/null -o "Dir::Cache=$folder")
    if (cd "$folder" && "${apt[@]}" update && "${apt[@]}" download "$package" && dpkg -x ./*.deb .) &>/dev/null &&
        [[ $(ldd "$folder"/usr/lib/*/"$library" 2>&1) != *"not found"* ]]; then
        rm -r "$folder"/*.deb "$folder/lists"
        echo "$folder/usr"
    else
        say "$codename-backports has no $package that loads here; the system's own stands in"
        rm -r "$folder"
        echo /usr
    fi
}

# A current lavapipe and validation layer, beside the system's.
install_recent_driver() {
    [[ -z ${VKTESS_RECENT_ICD:-} || -z ${VKTESS_RECENT_LAYERS:-} ]] || return 0
    rm -rf "${vktess_recent:?}"
    if command -v micromamba >/dev/null && recent_from_conda; then
        return
    fi
    say "unpacking the distribution's newest lavapipe and validation layer into $vktess_recent"
    update_lists
    publish_recent "$(newest_prefix mesa-vulkan-drivers libvulkan_lvp.so)" \
        "$(newest_prefix vulkan-validationlayers libVkLayer_khronos_validation.so)"
    say "the tests of GPU-assisted validation need a layer of version 1.4; if yours is older, point" \
        "VKTESS_RECENT_LAYERS at the Vulkan SDK's explicit_layer.d"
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
    install_targets
    install_recent_driver
    install_swiftshader
    install_slang
    install_renderdoc
fi
