# Shared by the scripts, which run from the project's root.
# shellcheck shell=bash

target_dir=$(realpath -m "${CARGO_TARGET_DIR:-target}")

# Installs those of the named Debian packages that are missing.
need_packages() {
    local package missing=() as_root=()
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not a Debian system; make sure that you have the equivalents of: $*" >&2
        return
    fi
    for package; do
        dpkg-query -W -f='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" scripts/install-packages "${missing[@]}"
}

# Puts a Python environment with the scripts' requirements first on the PATH.
need_python() {
    local venv=$target_dir/venv requirements=scripts/python/requirements.txt
    if ! cmp -s "$requirements" "$venv/requirements.txt"; then
        python3 -c 'import ensurepip' 2>/dev/null || need_packages python3 python3-venv
        python3 -m venv --clear "$venv"
        "$venv/bin/pip" install --quiet --disable-pip-version-check -r "$requirements"
        cp "$requirements" "$venv"
    fi
    PATH=$venv/bin:$PATH
}
