"""A progress bar for long simulations."""

from typing import Any


def progress_bar(total: int, quiet: bool) -> Any:
    """A tqdm bar: text on a terminal, and in a notebook a widget that leaves nothing behind."""
    from tqdm.auto import tqdm

    if quiet:
        return tqdm(total=total, disable=True)
    in_notebook = any(kind.__module__ == "tqdm.notebook" for kind in tqdm.__mro__)
    if not in_notebook:
        return tqdm(total=total, leave=False, disable=None)  # None: only on a terminal

    from IPython.display import display

    bar = tqdm(total=total, leave=False, display=False)
    display(bar.container, exclude=["text/plain"])  # its text would be saved with the notebook
    return bar
