#!/usr/bin/env bash
# Installs a wheel, then the last commit by its git URL, and runs the README's examples and the main
# pipeline from each: outside the checkout, with a read-only install folder and no home folder.
# Nothing may be compiled, except for a processor that the package has no code for.
# Every kernel must be in the package.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'chmod -R u+w "$work"; rm -rf "$work"' EXIT
cd "$work"
mkdir -m 1777 scratch
chmod 755 .
"${PYTHON:-python3}" -m venv env
export GIRR_BUILD_CACHE=${GIRR_BUILD_CACHE:-$work/built}
pip() { env/bin/pip --quiet --disable-pip-version-check "$@"; }

as_a_user() {
    # Root ignores permissions unless it gives that power up.
    local limited=()
    if [ "$(id -u)" = 0 ]; then limited=(setpriv --bounding-set=-dac_override); fi
    "${limited[@]}" env -i HOME=/nonexistent/home TMPDIR="$work/scratch" PATH="$work/env/bin:/usr/bin:/bin" \
        bash -euo pipefail -c "$1"
}

try_it() {
    chmod -R a-w env
    ln -sfn env/lib/*/site-packages/groupirr_tools/examples examples
    as_a_user "$(sed -n 's/^\$ //p' "$root/README.md")" > /dev/null
    as_a_user 'girr-enum 17 | girr-orbit | girr-image examples/example17.lp --point x1=1,x2=1,x3=1 |
        girr-lift --ineq "x1 + x2 + x3 <= 3" --weights 49,25,43,39,33,37,16 | girr-cat' | grep 'objective 49/2'
    as_a_user 'girr-4ti2 scratch/4ti2 > /dev/null; cd scratch; 4ti2/ppi 12; head -1 ppi12.gra' | grep 9285
    if find scratch env -name '*.kernel' -not -path '*/machine_code/*' | grep .; then
        echo "packaging: these were compiled after the install" >&2
        exit 1
    fi
    chmod -R u+w env
}

mkdir source
cp -r "$root"/{pyproject.toml,README.md,LICENSE,groupirr_tools} source
pip wheel --no-deps --wheel-dir wheels ./source
pip install wheels/*.whl
# What this has to compile lands in scratch or env, where try_it looks for it.
as_a_user "python '$root/tests/shipped_kernels.py'" > /dev/null
try_it
pip uninstall --yes groupirr-tools
pip install "git+file://$root"
try_it
chmod -R a-w env
as_a_user 'NUMBA_CPU_NAME=generic girr-enum 6 --count' | grep 19
test -n "$(find scratch -name '*.kernel')"
echo "packaging: the wheel and the git URL both work, and compile nothing"
