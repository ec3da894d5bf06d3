"""How JupyterLab reads and saves the lessons under ``geoteach lab``."""

from typing import Any

from jupyter_server.services.contents.largefilemanager import AsyncLargeFileManager

from geoteach.course.outputs import put_to_sleep


class LessonFiles(AsyncLargeFileManager):
    """JupyterLab's usual files, in which our widgets are kept as pictures.

    Reading does the same as saving, for files that were saved some other way. It leaves the file
    itself as it is.
    """

    async def get(self, *arguments: Any, **options: Any) -> dict[str, Any]:
        return _with_pictures(await super().get(*arguments, **options))

    async def save(self, model: dict[str, Any], path: str = "") -> Any:
        return await super().save(_with_pictures(model), path)


def _with_pictures(model: dict[str, Any]) -> dict[str, Any]:
    if model.get("type") == "notebook" and isinstance(model.get("content"), dict):
        put_to_sleep(model["content"])
    return model
