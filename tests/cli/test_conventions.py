import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, output, refused, run, start, text

TOOLS = sorted(path.name for path in (ROOT / "bin").glob("girr-*"))


def on_a_terminal(command):
    ours, theirs = pty.openpty()
    with start(command, stdin=theirs, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        while True:
            try:
                shown += os.read(ours, 4096)
            except OSError:
                break
    os.close(ours)
    return process.returncode, shown.decode()


@pytest.mark.parametrize("tool", TOOLS)
def test_help_has_examples_and_imports_nothing_heavy(tool):
    done = run(f"{tool} --help && {tool} --version", PYTHONPROFILEIMPORTTIME="1")
    assert done.returncode == 0
    assert b"examples:" in done.stdout
    assert b"argparse" in done.stderr
    assert b"numba" not in done.stderr
    assert b"numpy" not in done.stderr
    refused(f"{tool} --no-such-option", "see --help")


@pytest.mark.skipif(Path(sys.prefix) != ROOT / ".venv", reason="bin/ runs the checkout's .venv")
def test_bin_works_through_a_link_with_an_empty_environment():
    assert text(f"ln -s {ROOT}/bin/girr-enum e; env -i ./e 6 --count") == "6\t11\t19\n"


def test_a_terminal_gets_text_and_a_summary():
    status, shown = on_a_terminal("girr-enum 3")
    assert status == 0
    assert "3 0\r\n" in shown
    assert "wrote 2 in" in shown


def test_waiting_on_a_terminal_is_an_error():
    status, shown = on_a_terminal("girr-orbit")
    assert status == 2
    assert "expected a stream" in shown


def test_head_ends_a_tool_quietly():
    done = run("girr-enum 100 | girr-orbit | girr-cat | head -1")
    assert (len(done.stdout.split()), done.stderr) == (99, b"")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_nothing_behind(number, tmp_path):
    with start("girr-enum 120 -o out", stderr=subprocess.PIPE) as process:
        while not list(tmp_path.iterdir()):
            assert process.poll() is None
        process.send_signal(number)
        assert process.stderr.read() == b""
    assert process.returncode == -number
    assert not list(tmp_path.iterdir())


def test_output_follows_links_and_keeps_permissions():
    output("touch real; chmod 640 real; ln -s real link; girr-enum 6 -o link")
    assert Path("link").is_symlink()
    assert text("stat -c %a real; girr-cat --count real") == "640\n11\n"
    refused("girr-enum 6 -o nowhere/out", "nowhere/out: No such file")


def test_tools_that_start_together_share_a_cold_cache(tmp_path):
    command = "girr-enum 12 | girr-orbit | girr-orbit --reduce | girr-orbit | girr-cat | wc -l"
    for _ in ("cold", "warm"):
        done = run(command, NUMBA_CACHE_DIR=str(tmp_path))
        assert (done.stdout, done.stderr) == (b"366\n", b"")
    assert list(tmp_path.rglob("*.kernel"))


def test_output_to_a_descriptor_keeps_what_its_file_holds():
    both = "{ girr-enum 5; girr-enum 6 -o /dev/stdout; } > f; girr-cat --count f; ls"
    assert text(both) == "15\nf\n"


def test_closed_streams():
    assert text("girr-enum 5 -o f >&-; girr-cat --count f 2>&-") == "4\n"
    refused("girr-enum 5 --count >&-", "standard output")


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("girr-enum 12 --count --format stream", "text or jsonl"),
        ("girr-enum 12 --checkpoint 3", "needs --db"),
        ("girr-enum 12 -o /dev/full", "/dev/full: No space"),
        ("girr-lift --ineq 'x <= 1' --ineq 'y <= 1'", "twice"),
        ("girr-lift --ineq 'x <= 1' --time-limit 3", "--modulus auto"),
        ("girr-lift m.lp --ineq 'x <= 1'", "--point and --modulus"),
        ("girr-cut m.lp -o same --cuts ./same", "same file"),
        ("girr-solve 1 2 = 4 mod 7", "quotes"),
    ],
)
def test_no_option_is_silently_ignored(command, cause):
    refused(command, cause)
