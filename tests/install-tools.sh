#!/bin/sh
# Installs the independent tools that tests compare railspec with, where it may. A test whose tool is
# missing is skipped, except in CI.
cd "$(dirname "$0")" || exit 1

missing=""
for pair in tshark:tshark sigrok-cli:sigrok-cli xxd:xxd hexdump:bsdextrautils luacheck:lua-check lua5.1:lua5.1 npm:npm \
    gcc:gcc g++:g++ clang:clang; do
    command -v "${pair%:*}" >/dev/null || missing="$missing ${pair#*:}"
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
