#!/usr/bin/env bash
# Installs a wheel, then the last commit by its git URL, and runs the main pipeline from each:
# outside the checkout, with a read-only install folder and no home folder.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'chmod -R u+w "$work"; rm -rf "$work"' EXIT
cd "$work"
mkdir -m 1777 scratch
chmod 755 .
"${PYTHON:-python3}" -m venv env
pip() { env/bin/pip --quiet --disable-pip-version-check "$@"; }

pipeline() {
    chmod -R a-w env
    # Root ignores permissions unless it gives that power up.
    local limited=()
    if [ "$(id -u)" = 0 ]; then limited=(setpriv --bounding-set=-dac_override); fi
    "${limited[@]}" env -i HOME=/nonexistent/home TMPDIR="$work/scratch" PATH="$work/env/bin:/usr/bin:/bin" \
        bash -euo pipefail -c '
        girr-enum 17 | girr-orbit | girr-image env/lib/*/site-packages/groupirr_tools/examples/example17.lp --point x1=1,x2=1,x3=1 |
            girr-lift --ineq "x1 + x2 + x3 <= 3" --weights 49,25,43,39,33,37,16 | girr-cat' | grep 'objective 49/2'
    chmod -R u+w env
    test -n "$(find scratch -name '*.kernel')"
    test -z "$(find env -name '*.kernel')"
}

mkdir source
cp -r "$root"/{pyproject.toml,README.md,LICENSE,groupirr_tools} source
pip wheel --no-deps --wheel-dir wheels ./source
pip install wheels/*.whl
pipeline
pip uninstall --yes groupirr-tools
pip install "git+file://$root"
pipeline
echo "packaging: the wheel and the git URL both work"
