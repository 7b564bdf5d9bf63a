#!/usr/bin/env bash
# Puts each fuzz target and its seeds into $OUT, as OSS-Fuzz and ClusterFuzzLite expect.
#
# usage: OUT=DIRECTORY .clusterfuzzlite/build.sh [OPTION OF cargo fuzz build...]
# needs: cargo-fuzz, a nightly toolchain unless given `--sanitizer none`, a C++ compiler and zip
set -euo pipefail
# Both services start it in the checkout, and may have copied it elsewhere.
[ -d fuzz/fuzz_targets ] || { echo "$0: run it from the top of the checkout" >&2; exit 2; }
out=$(realpath "${OUT:?name the directory for the targets}")

# fuzz/Cargo.toml chooses which crates keep their assertions.
cargo fuzz build --release "$@"
built=${CARGO_TARGET_DIR:-fuzz/target}/$(rustc --print host-tuple)/release

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
for target in $(cargo fuzz list); do
    cp "$built/$target" "$out/"
    printf '[libfuzzer]\ntimeout = 60\n' > "$out/$target.options"
    # A target writes its seeds into its corpus and then tries them. Findings are not for the build.
    mkdir "$work/$target"
    (cd "$work" && "$out/$target" -runs=0 "$target" 2> log) || tail "$work/log" >&2
    rm -f "$out/${target}_seed_corpus.zip"
    zip --quiet --junk-paths "$out/${target}_seed_corpus.zip" "$work/$target"/seed-*
done
