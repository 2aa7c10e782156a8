#!/bin/sh
# Installs the independent tools that tests compare railspec with, where it may. A test whose tool is
# missing is skipped, except in CI.
cd "$(dirname "$0")" || exit 1

missing=""
for pair in tshark:tshark sigrok-cli:sigrok-cli xxd:xxd hexdump:bsdextrautils luacheck:lua-check lua5.1:lua5.1 npm:npm \
    gcc:gcc g++:g++ clang:clang avr-gcc:gcc-avr mips-linux-gnu-gcc:gcc-mips-linux-gnu qemu-mips:qemu-user; do
    command -v "${pair%:*}" >/dev/null || missing="$missing ${pair#*:}"
done
# Libraries have no command, so each is known by one of its files.
for pair in /usr/lib/avr/include/avr/io.h:avr-libc /usr/include/simavr/sim_avr.h:libsimavr-dev \
    /usr/include/libelf.h:libelf-dev /usr/mips-linux-gnu/include/stdio.h:libc6-dev-mips-cross \
    "$(clang -print-resource-dir 2>/dev/null)/include/fuzzer/FuzzedDataProvider.h:libclang-rt-dev"; do
    [ -e "${pair%:*}" ] || missing="$missing ${pair##*:}"
done

if [ -n "$missing" ]; then
    as_root=""
    [ "$(id -u)" = 0 ] || as_root="sudo -n"
    if command -v apt-get >/dev/null && $as_root true 2>/dev/null; then
        echo "Installing$missing"
        $as_root apt-get update -qq
        # shellcheck disable=SC2086
        $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing >/dev/null
    else
        echo "Some tests need these Debian packages, or their like:$missing" >&2
    fi
fi

if command -v npm >/dev/null && ! (cd node && npm ls >/dev/null 2>&1); then
    (cd node && npm install --no-package-lock --no-audit --no-fund --silent)
fi
exit 0
