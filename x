#!/usr/bin/env bash
# The project's one script. `./x help` lists what it does.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
target=${CARGO_TARGET_DIR:-$root/target}

# Debian's names for what each job needs.
to_build=(gcc libc6-dev pkg-config libasound2-dev libudev-dev)
for_a_window=(libvulkan1 mesa-vulkan-drivers libx11-xcb1 libxcursor1 libxi6 libxkbcommon-x11-0 libwayland-client0)
for_guests=(gcc-mipsel-linux-gnu)
for_tests=(g++ make xvfb xdotool genisoimage mame-tools ffmpeg gdb-multiarch)

usage() {
    cat <<'END'
usage: ./x COMMAND [ARGUMENTS]

  run [FILE] [OPTIONS]     build, then run FILE or the demo
  test                     check formatting and lints, and run every test
  bench                    measure speed and memory
  compat DIR               run a folder of programs; write a table and a contact sheet
  conformance DIR          run a clone of ps2autotests
  fuzz TARGET [FLAGS]      run libFuzzer on a parser, for ten minutes unless told otherwise
  guest SOURCE... -o ELF   build a guest program with the tests' runtime
  package                  make a tarball and a .deb

bench, compat and conformance take --help.
END
}

say() { printf 'x: %s\n' "$*" >&2; }

# Installs those of the packages that are missing, or lists them where there is no apt.
need() {
    if ! command -v cargo >/dev/null; then
        say "Rust is missing. Install it with rustup (https://rustup.rs), then try again."
        exit 1
    fi
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        say "this needs your system's counterparts of these Debian packages: $*"
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status} ' "$package" 2>/dev/null) =~ (^| )installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    say "installing the system packages that are missing: ${missing[*]}"
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${missing[@]}" >&2
}

# Runs cargo in the project, so that the caller's relative paths keep their meaning elsewhere.
in_project() { (cd "$root" && CARGO_TARGET_DIR=$target cargo "$@"); }

build_release() { in_project build --locked --release; }

tool() {
    in_project build --locked -p plugstation-tools
    "$target/debug/plugstation-tools" "$@"
}

has_display() { [[ -n ${DISPLAY:-}${WAYLAND_DISPLAY:-} || $OSTYPE != linux* ]]; }

given() {
    local flag=$1 argument
    shift
    for argument in "$@"; do [[ ${argument%%=*} == "$flag" ]] && return 0; done
    return 1
}

run() {
    (($#)) && [[ $1 != -* ]] || set -- demo "$@"
    if has_display; then need "${to_build[@]}" "${for_a_window[@]}"; else need "${to_build[@]}"; fi
    build_release
    if has_display || given --headless "$@"; then exec "$target/release/plugstation" "$@"; fi

    say "there is no display, so this runs headless"
    given --frames "$@" || set -- "$@" --frames 300
    if given --screenshot "$@"; then exec "$target/release/plugstation" "$@" --headless; fi
    "$target/release/plugstation" "$@" --headless --screenshot "$target/screenshot.png"
    say "the last frame is in $target/screenshot.png"
}

test_all() {
    need "${to_build[@]}" "${for_a_window[@]}" "${for_guests[@]}" "${for_tests[@]}"
    in_project fmt --all --check
    # All three take the same targets, and so the same features, so that they share their work.
    in_project check --locked --workspace --all-targets
    in_project clippy --locked --workspace --all-targets -- -D warnings
    # The tests load the plugins' shared libraries, which `cargo test` does not build.
    in_project build --locked --workspace --all-targets
    in_project test --locked --workspace --no-fail-fast "$@"
}

fuzz() {
    need "${to_build[@]}" "${for_guests[@]}" g++ genisoimage mame-tools
    # Naming the host as the target keeps the instrumentation out of build scripts.
    local host flags=(-Cpasses=sancov-module) option
    host=$(rustc --print host-tuple)
    for option in level=4 inline-8bit-counters pc-table trace-compares; do
        flags+=("-Cllvm-args=-sanitizer-coverage-$option")
    done
    RUSTFLAGS=${flags[*]} in_project build --locked --profile fuzz --target "$host" -p plugstation-fuzz
    export FUZZ_TARGET=${1:-} FUZZ_CORPUS=$target/corpus/${1:-}
    # Without these, the larger targets spend their time on page faults.
    export MALLOC_MMAP_THRESHOLD_=$((32 << 20)) MALLOC_TRIM_THRESHOLD_=$((256 << 20))
    shift || true
    exec "$target/$host/fuzz/plugstation-fuzz" -max_total_time=600 -timeout=20 -rss_limit_mb=1024 \
        -artifact_prefix="$FUZZ_CORPUS-" "$@" "$FUZZ_CORPUS"
}

command=${1:-help}
shift || true
case $command in
    run) run "$@" ;;
    test) test_all "$@" ;;
    bench | compat | conformance)
        need "${to_build[@]}" "${for_guests[@]}"
        build_release
        given --emulator "$@" || set -- "$@" --emulator "$target/release/plugstation"
        tool "$command" "$@"
        ;;
    fuzz) fuzz "$@" ;;
    guest)
        need gcc libc6-dev "${for_guests[@]}"
        tool guest "$@"
        ;;
    package)
        need "${to_build[@]}" dpkg-dev binutils
        build_release
        "$root/packaging/package" "$target/release" "$target/package"
        ;;
    help | -h | --help) usage ;;
    *)
        usage >&2
        exit 2
        ;;
esac
