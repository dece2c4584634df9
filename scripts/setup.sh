# Sourced by the other scripts. It installs what is missing on Debian or Ubuntu, and nothing else.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# PyQGIS belongs to the system's Python, which need not be the first on the PATH.
export PATH="/usr/bin:$PATH"
python=/usr/bin/python3

is_installed() {
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null) == installed ]]
}

need_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so nothing is installed. It needs the like of: $*" >&2
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    echo "Installing ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq >&2 || echo "Going on with the package lists at hand." >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

need_qgis() {
    # Any sans-serif font will do, so this one comes only along with QGIS itself.
    local font=()
    is_installed qgis || font=(fonts-liberation)
    need_packages qgis python3-qgis python3-gdal python3-scipy python3-pyproj python3-matplotlib \
        ${font[@]+"${font[@]}"} "$@"
}

# need_venv FOLDER REQUIREMENTS [venv options]
need_venv() {
    local folder=$1 requirements=$2
    shift 2
    if ! cmp -s "$requirements" "$folder/requirements.txt"; then
        "$python" -m venv --clear "$@" "$folder"
        "$folder/bin/python" -m pip install --quiet -r "$requirements" >&2
        cp "$requirements" "$folder/requirements.txt"
    fi
}

# mypy names a package after its folder, and the checkout's may be called anything.
in_package_folder() {
    links=$(mktemp -d)
    trap 'rm -r "$links"' EXIT
    ln -s "$root" "$links/gravimetry"
    cd "$links"
}
