import os
import stat
import threading

import pytest

from tablekit.errors import WriteError
from tablekit.report.output import atomic_bytes, atomic_text, make_folder


def test_text_is_utf8_with_line_ends_as_written(tmp_path):
    with atomic_text(tmp_path / "a.csv") as out:
        out.write("ş\r\nx\n")
    assert (tmp_path / "a.csv").read_bytes() == b"\xc5\x9f\r\nx\n"


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "No space left"), WriteError)],
)
def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, failure, raised):
    path = tmp_path / "a.csv"
    path.write_text("old")
    with pytest.raises(raised), atomic_text(path) as out:
        out.write("new" * 10_000)
        raise failure
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_replacing_keeps_a_link_and_the_permissions(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_text("old")
    target.chmod(0o600)
    link.symlink_to(target)
    with atomic_bytes(link) as out:
        out.write(b"new")
    assert link.is_symlink()
    assert (target.read_text(), stat.S_IMODE(target.stat().st_mode)) == ("new", 0o600)


def test_a_pipe_is_written_and_not_replaced(tmp_path):
    pipe, received = tmp_path / "pipe", []
    os.mkfifo(pipe)
    reader = threading.Thread(target=lambda: received.append(pipe.read_text()), daemon=True)
    reader.start()
    with atomic_text(pipe) as out:
        out.write("rows")
    reader.join(10)
    assert received == ["rows"]
    assert pipe.is_fifo()


@pytest.mark.parametrize(
    ("name", "cause"), [("missing/a.csv", "missing does not exist"), (".", "it is a folder")]
)
def test_an_error_names_the_cause(tmp_path, name, cause):
    with pytest.raises(WriteError, match=cause), atomic_text(tmp_path / name):
        pass


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "a").touch()
    with pytest.raises(WriteError, match="it is a file"):
        make_folder(tmp_path / "a")
