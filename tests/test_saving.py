import os
from pathlib import Path

import pytest

from geoteach import InputError
from geoteach.saving import check_outputs, write_whole

posix = pytest.mark.skipif(os.name != "posix", reason="needs links and named pipes")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("points.csv").write_text("kept")
    Path("sub").mkdir()


@pytest.mark.parametrize("name", ["points.csv", "nope/../points.csv", "sub/.././points.csv"])
def test_an_input_is_known_by_any_spelling(name):
    with pytest.raises(InputError, match="is an input file"):
        check_outputs([Path(name)], [Path("points.csv").absolute()])


@posix
@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_an_input_is_known_through_a_link(link):
    link("points.csv", "other")
    for output, source in [("other", "points.csv"), ("points.csv", "other")]:
        with pytest.raises(InputError, match="is an input file"):
            check_outputs([Path(output)], [Path(source)])


@pytest.mark.parametrize(
    ("outputs", "new_folder", "message"),
    [
        (["a", "sub/../a"], None, "two outputs"),
        (["out"], "out/tables", "two outputs"),
        (["sub"], None, "it is a folder"),
        (["nope/a"], None, "its folder does not exist"),
        (["points.csv/a"], None, "cannot be written"),
        ([], "points.csv/tables", "is in the way"),
    ],
)
def test_outputs_that_cannot_work_are_refused(outputs, new_folder, message):
    with pytest.raises(InputError, match=message):
        check_outputs(map(Path, outputs), folder=new_folder and Path(new_folder))


def test_an_output_may_lie_in_the_folder_to_be_made():
    check_outputs([Path("out/report.html"), Path("out/csv/a.csv")], folder=Path("out/csv"))
    assert not Path("out").exists()


@posix
def test_a_pipe_and_a_loop_of_links_stay_as_they_are():
    os.mkfifo("pipe")
    os.symlink("pipe", "link")
    os.symlink("loop", "loop")
    for name in ("pipe", "link", "nope/../pipe", "loop"):
        with pytest.raises(InputError, match="cannot be written"):
            write_whole(Path(name), "text")
    assert Path("pipe").is_fifo() and Path("loop").is_symlink()


@posix
def test_a_link_stays_and_its_file_keeps_its_mode():
    os.symlink("points.csv", "link")
    os.chmod("points.csv", 0o600)
    write_whole(Path("link"), "σ")
    assert Path("link").is_symlink() and Path("points.csv").read_bytes() == "σ".encode()
    assert Path("points.csv").stat().st_mode & 0o777 == 0o600


def test_ctrl_c_leaves_the_earlier_file_and_no_draft(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Path, "replace", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_whole(Path("points.csv"), "lost")
    assert Path("points.csv").read_text() == "kept"
    assert sorted(os.listdir()) == ["points.csv", "sub"]
