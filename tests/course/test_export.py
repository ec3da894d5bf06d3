import re

import pytest

from geoteach.cli import main
from geoteach.datasets.stored import bundled


def test_the_whole_course_is_linked_and_needs_no_network(tmp_path):
    assert main(["export", str(tmp_path)]) == 0
    pages = {path.name: path.read_text(encoding="utf-8") for path in tmp_path.iterdir()}
    lessons = {f"{path.stem}.html" for path in bundled("notebooks").glob("*.ipynb")}
    assert set(pages) == lessons | {"index.html"} and len(lessons) == 18
    for name, page in pages.items():
        links = set(re.findall(r'<a [^>]*href="([^"#]+)', page))
        assert links <= set(pages) and (name != "index.html" or links >= lessons)
        assert "<script" not in page and not re.search(r'src="(?!data:)|<link|@import', page)
        assert "<details" not in page and "geoteach.Exercise" not in re.sub("<.*?>", "", page)
        prose = re.sub(r"<pre.*?</pre>|<code.*?</code>|<.*?>", "", page, flags=re.S)
        assert not re.search(r"\$|\\[a-z]{2}", prose), f"{name} shows raw LaTeX"
        assert name == "index.html" or "data:image/png" in page


def test_solutions_are_there_when_asked_for(tmp_path):
    lesson = bundled("notebooks") / "04-global-test.ipynb"
    (tmp_path / lesson.name).write_bytes(lesson.read_bytes())
    main(["export", str(tmp_path), "--solutions", "--lessons", str(tmp_path)])
    page = (tmp_path / "04-global-test.html").read_text(encoding="utf-8")
    assert page.count("<summary>Solution") == 3 and page.count('role="math"') > 30


@pytest.mark.parametrize(("content", "message"), [(None, "no lessons"), ("{", "not a readable")])
def test_bad_lessons_are_named(tmp_path, capsys, content, message):
    if content:
        (tmp_path / "a.ipynb").write_text(content)
    assert main(["export", str(tmp_path / "out"), "--lessons", str(tmp_path)]) == 2
    assert message in capsys.readouterr().err and not (tmp_path / "out").exists()
