# shellcheck shell=bash
# Points a shell at what tools/setup.sh installed: `source tools/environment.sh`. Variables already set are kept.

vktess_root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
vktess_cache=${XDG_CACHE_HOME:-$HOME/.cache}/vktess
vktess_rust=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$vktess_root/Cargo.toml")

# Succeeds if the `rustc` on the path can build the crate.
vktess_rust_suffices() {
    local found
    found=$(rustc --version 2>/dev/null) || return 1
    printf '%s\n' "$vktess_rust" "${found#rustc }" | sort --version-sort --check=quiet
}

# Exports the first of some files that exists, unless the variable has a value.
vktess_export_first() {
    local variable=$1 file
    shift
    for file; do
        if [[ -z ${!variable:-} && -f $file ]]; then
            export "$variable=$file"
        fi
    done
}

if ! vktess_rust_suffices; then
    export PATH=${CARGO_HOME:-$HOME/.cargo}/bin:$PATH
    # An older default toolchain stays the default everywhere else.
    if ! vktess_rust_suffices && [[ $(rustup toolchain list 2>/dev/null) == *"$vktess_rust"-* ]]; then
        export RUSTUP_TOOLCHAIN=$vktess_rust
    fi
fi

vktess_export_first VKTESS_SWIFTSHADER_ICD \
    {/usr/lib/chromium,/opt/google/chrome,"$vktess_cache/swiftshader"}/vk_swiftshader_icd.json
vktess_export_first SLANGC "$vktess_cache/slang/slangtorch/bin/slangc"
