# Sourced by the other scripts. Installs what is missing, then points QGIS at a private profile in
# which this checkout is the plugin "zonewright". It talks on standard error only.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
ENV=$ROOT/.env
PYTHON=$ENV/venv/bin/python
SYSTEM_PACKAGES=(qgis qgis-providers python3-qgis python3-gdal python3-scipy python3-matplotlib
    python3-jinja2 python3-venv)
SHIPPED=(__init__.py metadata.txt plugin.py algorithms core resources i18n)

export QGIS_PLUGINPATH=$ENV/plugins
export QGIS_CUSTOM_CONFIG_PATH=$ENV/profile
export XDG_CONFIG_HOME=$ENV/config
export XDG_RUNTIME_DIR=$ENV/runtime
export QT_QPA_PLATFORM=${QT_QPA_PLATFORM:-offscreen}
export PYTHONPATH=$ENV/solvers${PYTHONPATH:+:$PYTHONPATH}
# QGIS embeds the first python3 on the path, and its bindings belong to the system's.
export PATH=/usr/bin:$PATH

qgis_process_binary() {
    # Debian 12's launcher adds a flag that its own binary rejects.
    command -v qgis_process.bin || command -v qgis_process || true
}

install_system_packages() {
    local package missing=() sudo=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    if ! command -v apt-get >/dev/null; then
        echo "This script sets up Debian and Ubuntu only. See docs/development.md."
        return 1
    fi
    echo "Installing ${missing[*]}. This takes a few minutes."
    ((EUID == 0)) || sudo=(sudo)
    "${sudo[@]}" apt-get update -qq
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

install_plugin() {
    install_system_packages "${SYSTEM_PACKAGES[@]}"
    echo "Installing the solvers into $ENV."
    rm -rf "$ENV/venv" "$ENV/solvers" "$ENV/plugins" "$ENV/profile" "$ENV/checks.stamp"
    /usr/bin/python3 -m venv --system-site-packages "$ENV/venv"
    "$PYTHON" -m pip install -q --no-deps --only-binary=:all: --target "$ENV/solvers" \
        -r "$ROOT/resources/requirements.txt"
    mkdir -p "$ENV/plugins/zonewright" "$XDG_CONFIG_HOME" "$XDG_RUNTIME_DIR"
    chmod 700 "$XDG_RUNTIME_DIR"
    # One link for each entry: a link to the whole checkout would contain itself.
    local entry
    for entry in "${SHIPPED[@]}"; do
        ln -s "../../../$entry" "$ENV/plugins/zonewright/$entry"
    done
    "$(qgis_process_binary)" plugins enable zonewright
}

install_checks() {
    install_system_packages xvfb xauth fonts-dejavu-core # a screen for the test of the real window
    echo "Installing the linter, the type checker and the test runner."
    "$PYTHON" -m pip install -q -r "$ROOT/scripts/requirements-checks.txt"
    # NumPy's stubs differ between releases. mypy always reads this one's; it is never imported.
    rm -rf "$ENV/stubs"
    "$PYTHON" -m pip install -q --no-deps --no-compile --only-binary=:all: --python-version 3.11 \
        --target "$ENV/stubs" numpy==1.24.2
}

fingerprint() {
    echo "$ROOT $(cat "$@" | cksum) $(readlink -f /usr/bin/python3) $(qgis_process_binary)"
}

# ensure NAME FILE...: runs install_NAME, unless it has already run here for these files.
ensure() {
    local name=$1
    shift
    mkdir -p "$ENV"
    (
        flock 9
        [[ $(cat "$ENV/$name.stamp" 2>/dev/null) == "$(fingerprint "$@")" ]] && exit 0
        "install_$name"
        fingerprint "$@" >"$ENV/$name.stamp"
    ) 9>"$ENV/lock" >&2 </dev/null
}

ensure plugin "$ROOT/scripts/environment.sh" "$ROOT/resources/requirements.txt"
