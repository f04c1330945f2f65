#!/bin/sh
# Installs what the project needs and says so. Usage: setup.sh [run|airflow|dev|cluster]. Safe to repeat.
set -eu
cd "$(dirname "$0")/.."
wanted=${1:-run}

system_install() {
    if command -v apt-get >/dev/null; then
        sudo=$([ "$(id -u)" = 0 ] || echo sudo)
        echo "Installing with apt-get: $*"
        $sudo apt-get update -qq
        $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "$@" >/dev/null
    elif command -v brew >/dev/null; then
        echo "Installing with Homebrew: $*"
        brew install "$@"
    else
        echo "Found neither apt-get nor Homebrew. Install these, then run this again: $*" >&2
        exit 1
    fi
}

find_uv() {
    PATH="$PATH:$PWD/.tools/bin"
    command -v uv >/dev/null && return
    if command -v brew >/dev/null; then
        system_install uv
        return
    fi
    python3 -c "import ensurepip" 2>/dev/null || system_install python3 python3-venv
    echo "Installing uv, the Python installer, into .tools"
    python3 -m venv .tools
    .tools/bin/pip install --quiet uv
}

command -v mdb-export >/dev/null || system_install mdbtools

# LibreOffice Writer converts .doc, RTF and .odt. Without its recommended packages, it needs no Java.
if command -v apt-get >/dev/null; then
    ls /usr/lib/libreoffice/program/libswlo.so /opt/libreoffice*/program/libswlo.so 2>/dev/null | grep -q . ||
        system_install --no-install-recommends libreoffice-writer
elif ! command -v soffice >/dev/null && ! command -v libreoffice >/dev/null && [ ! -d /Applications/LibreOffice.app ]; then
    system_install libreoffice
fi

# The dashboard's tests drive a browser. Elsewhere than Debian they use the one that is installed, or are skipped.
if [ "$wanted" = dev ] && ! command -v chromium >/dev/null && grep -qs '^ID=debian' /etc/os-release; then
    system_install chromium
fi

venv=.venv
if [ "$wanted" = cluster ]; then
    # Celery needs older releases of a few shared packages, so it gets an environment of its own.
    venv=build/cluster-venv
    command -v redis-server >/dev/null || system_install "$(command -v apt-get >/dev/null && echo redis-server || echo redis)"
    command -v initdb >/dev/null || ls /usr/lib/postgresql/*/bin/initdb >/dev/null 2>&1 || system_install postgresql
fi

pins=requirements.txt
[ "$wanted" = run ] || pins=requirements-$wanted.txt
stamp=$venv/.installed-$wanted
state=$(cat pyproject.toml "$pins" | cksum)
if [ "$(cat "$stamp" 2>/dev/null)" != "$state" ]; then
    find_uv
    [ -x "$venv/bin/python" ] || uv venv --quiet --python '>=3.11,<3.14' "$venv"
    echo "Installing the Python packages pinned in $pins into $venv, with compiled bytecode"
    uv pip install --quiet --python "$venv" --compile-bytecode --requirement "$pins" --editable .
    "$venv/bin/python" -m compileall -q expectations extractors loaders stackfactor transforms warehouse
    echo "$state" >"$stamp"
fi
