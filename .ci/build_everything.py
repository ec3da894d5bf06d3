"""Import every module, and build and draw every widget. It needs no test tools."""

import importlib
from pathlib import Path

import geoteach

package = Path(geoteach.__file__).parent
files = [path for path in sorted(package.rglob("*.py")) if path.stem != "__main__"]
for path in files:
    parts = path.relative_to(package.parent).with_suffix("").parts
    importlib.import_module(".".join(parts).removesuffix(".__init__"))

for name in geoteach.widgets.__all__:
    explorer = getattr(geoteach.widgets, name)()
    assert explorer.verdict and explorer.png.startswith(b"\x89PNG"), name

print(f"Imported {len(files)} modules, and drew {len(geoteach.widgets.__all__)} widgets.")
