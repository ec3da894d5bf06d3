"""The lessons must outlive lessons.js, which a later JupyterLab may be unable to load."""

from chromium import jupyterlab, needs_chromium
from playwright.sync_api import expect

from geoteach.course.lab import FIRST_LESSON

SHOW_WIDGET = """async () => {
    const notebook = jupyterapp.shell.currentWidget.content;
    const source = cell => cell.model.type == "code" ? cell.model.sharedModel.source : "";
    const index = notebook.widgets.findIndex(cell => source(cell).includes("geoteach.widgets."));
    await notebook.scrollToItem(index, "start");
}"""


@needs_chromium
def test_a_lesson_runs_moves_and_keeps_its_picture_when_the_script_does_not_load(tmp_path):
    with jupyterlab(tmp_path) as page:
        assert page.evaluate("jupyterapp.hasPlugin('geoteach:lessons')")
        page.route("**/lessons.js*", lambda request: request.abort())
        page.goto(f"/lab/tree/{FIRST_LESSON}")
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'"
        )
        assert not page.evaluate("jupyterapp.hasPlugin('geoteach:lessons')")

        page.evaluate("() => jupyterapp.commands.execute('notebook:run-all-cells')")
        page.evaluate(SHOW_WIDGET)
        widget = page.locator(".geoteach-explorer").first
        verdict = widget.locator(".geoteach-verdict")
        expect(verdict).not_to_be_empty()
        before = verdict.text_content()
        widget.get_by_role("slider").first.press("End")
        expect(verdict).not_to_have_text(before)
        page.evaluate("() => jupyterapp.shell.currentWidget.context.save()")

    saved = (tmp_path / "lessons" / FIRST_LESSON).read_text(encoding="utf-8")
    assert "This is a saved picture. To bring it to life" in saved
    assert '"output_type": "error"' not in saved
