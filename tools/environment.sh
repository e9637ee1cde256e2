# shellcheck shell=bash
# Points a shell at what tools/setup.sh installed: `source tools/environment.sh`. Variables already set are kept.

vktess_root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
vktess_cache=${XDG_CACHE_HOME:-$HOME/.cache}/vktess
vktess_recent=$vktess_cache/recent
# The systems for which the crate is type-checked.
vktess_other_targets=(aarch64-apple-darwin x86_64-pc-windows-gnu)
vktess_rust=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$vktess_root/Cargo.toml")

# Succeeds if the `rustc` on the path can build the crate.
vktess_rust_suffices() {
    local found
    found=$(rustc --version 2>/dev/null) || return 1
    printf '%s\n' "$vktess_rust" "${found#rustc }" | sort --version-sort --check=quiet
}

# Exports the first of some paths that exists, unless the variable has a value.
vktess_export_first() {
    local variable=$1 file
    shift
    for file; do
        if [[ -z ${!variable:-} && -e $file ]]; then
            export "$variable=$file"
        fi
    done
}

# Has every Vulkan program of this shell use the current lavapipe and validation layer.
vktess_use_recent_driver() {
    export VK_DRIVER_FILES=${VKTESS_RECENT_ICD:?run tools/setup.sh test first}
    # The same, for loaders before 1.3.207.
    export VK_ICD_FILENAMES=$VKTESS_RECENT_ICD
    export VK_LAYER_PATH=${VKTESS_RECENT_LAYERS:?run tools/setup.sh test first}
    # Without this, synchronisation validation ignores what shaders read and write.
    export VK_LAYER_SYNCVAL_SHADER_ACCESSES_HEURISTIC=1
    if [[ -d $vktess_recent/runtime ]]; then
        export LD_LIBRARY_PATH=$vktess_recent/runtime${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
    fi
}

if ! vktess_rust_suffices; then
    export PATH=${CARGO_HOME:-$HOME/.cargo}/bin:$PATH
    # An older default toolchain stays the default everywhere else.
    if ! vktess_rust_suffices && [[ $(rustup toolchain list 2>/dev/null) == *"$vktess_rust"-* ]]; then
        export RUSTUP_TOOLCHAIN=$vktess_rust
    fi
fi

vktess_export_first VKTESS_RECENT_ICD "$vktess_recent/lavapipe.json"
vktess_export_first VKTESS_RECENT_LAYERS "$vktess_recent/layers"
vktess_export_first VKTESS_SYSTEM_ICD /usr/share/vulkan/icd.d/lvp_icd{".$HOSTTYPE",}.json
vktess_export_first VKTESS_RADEON_ICD /usr/share/vulkan/icd.d/radeon_icd{".$HOSTTYPE",}.json
vktess_export_first VKTESS_SWIFTSHADER_ICD {/usr/lib/chromium,/opt/google/chrome}/vk_swiftshader_icd.json
vktess_export_first SLANGC "$vktess_cache/slang/slangtorch/bin/slangc"
