"""To its parent and its terminal, `pmicemu run -- COMMAND` is just the command."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.tools import PMICEMU, environment, eventually, module, pmicemu, refusal

RUN = [*PMICEMU, "run", "--"]


def alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def test_the_exit_status_and_the_streams_pass_through():
    result = pmicemu("run", "--", "sh", "-c", "cat; echo $EXTRA >&2; exit 42", input="in\n", env={"EXTRA": "err"})
    assert (result.returncode, result.stdout, result.stderr) == (42, "in\n", "err\n")


def test_other_descriptors_pass_through_and_ours_do_not():
    reader, writer = os.pipe()
    listing = "import os; print(*sorted(map(int, os.listdir('/proc/self/fd'))))"
    result = pmicemu("run", "--", sys.executable, "-c", listing, pass_fds=[writer])
    os.close(reader), os.close(writer)
    assert set(map(int, result.stdout.split())) == {0, 1, 2, 3, writer}  # 3 is the listing's own


def test_options_after_the_command_are_its_own():
    assert pmicemu("run", "echo", "--strict", "-d").stdout == "--strict -d\n"


@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL", "SIGSEGV", "SIGPIPE"])
def test_we_die_of_what_killed_the_command(name):
    assert pmicemu("run", "--", "sh", "-c", f"kill -s {name[3:]} $$").returncode == -getattr(signal, name)


@pytest.mark.parametrize("name", ["SIGTERM", "SIGINT", "SIGHUP", "SIGUSR1"])
def test_a_signal_reaches_the_command(name):
    script = f"import signal, sys; signal.pthread_sigmask(0, [signal.{name}]); print(flush=True); "
    script += f"signal.sigwait([signal.{name}]); sys.exit(7)"
    with subprocess.Popen([*RUN, sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(getattr(signal, name))
        assert process.wait(30) == 7


def test_the_command_has_the_terminal_and_one_ctrl_c():
    script = """if True:
        import os, signal, time
        caught = []
        signal.signal(signal.SIGINT, lambda *_: caught.append(1))
        print("ready", os.tcgetpgrp(0) == os.getpgrp(), signal.pthread_sigmask(0, []))
        while not caught:
            time.sleep(0.01)
        time.sleep(0.3)
        print("caught", len(caught))
    """
    terminal = module("pexpect").spawn(RUN[0], [*RUN[1:], sys.executable, "-c", script])
    terminal.expect_exact("ready True set()")
    terminal.sendintr()
    terminal.expect_exact("caught 1")
    assert terminal.wait() == 0


def test_nothing_is_left_running_or_lying_about(socket_path):
    line = (
        "(trap '' TERM; exec setsid sleep 600) >/dev/null 2>&1 & echo $!; sh -c 'sleep 600 >/dev/null 2>&1 & echo $!'"
    )
    pids = pmicemu("run", "--", "sh", "-c", line, env={"TMPDIR": socket_path.parent}).stdout.split()
    assert [alive(pid) for pid in pids] == [False, False]
    assert list(socket_path.parent.iterdir()) == []


def test_the_command_does_not_outlive_a_kill(socket_path):
    command = [*RUN, "sh", "-c", "echo $$; exec sleep 600"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment(TMPDIR=socket_path.parent)) as process:
        pid = int(process.stdout.readline())
        assert alive(pid)
        process.kill()
    eventually(lambda: not alive(pid))


def test_a_command_that_cannot_run(tmp_path):
    missing, folder = pmicemu("run", "--", "no-such-driver"), pmicemu("run", "--", tmp_path)
    assert refusal(missing) == "pmicemu: cannot run 'no-such-driver': command not found"
    assert "Permission denied" in refusal(folder)
    assert (missing.returncode, folder.returncode) == (127, 126)


def test_a_program_in_this_folder_needs_its_path(tmp_path):
    (tmp_path / "firmware").touch(0o755)
    assert refusal(pmicemu("run", "firmware", cwd=tmp_path)).endswith("write ./firmware")


def test_one_run_inside_another():
    assert "already under `pmicemu run`" in refusal(pmicemu("run", "--", *RUN, "true"))


@pytest.mark.parametrize("call", ["seccomp", "process_vm_readv"])
def test_a_container_that_forbids_it(call):
    """A filter of the kind that container runtimes install: one call gives EPERM."""
    number = {"x86_64": (317, 310), "aarch64": (277, 270)}[os.uname().machine][call != "seccomp"]
    container = f"""if True:
        import ctypes, os, struct, sys
        rows = [(0x20, 0, 0, 0), (0x15, 0, 1, {number}), (6, 0, 0, 0x50001), (6, 0, 0, 0x7FFF0000)]
        code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *row) for row in rows))
        prctl = ctypes.CDLL(None).prctl
        assert not prctl(38, *map(ctypes.c_ulong, (1, 0, 0, 0)))
        assert not prctl(22, ctypes.c_ulong(2), struct.pack("HP", len(rows), ctypes.addressof(code)))
        os.execv(sys.argv[1], sys.argv[1:])
    """
    result = subprocess.run([sys.executable, "-c", container, *RUN, "echo", "ran"], capture_output=True, text=True)
    assert "this kernel or container forbids" in refusal(result)
    assert result.stdout == ""
