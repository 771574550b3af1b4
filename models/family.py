"""How a family of models joins the library: a package whose `__init__.py` lists them in `MODELS`.

Every package inside `optc.models` is a family. Another distribution names its own by an entry point:

    [project.entry-points."optc.models"]
    my-family = "my_package.models"

Functions are named as `"module:function"`, within the package, and are imported only when they are used.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any


@dataclass(frozen=True, eq=False, kw_only=True)
class LibraryModel:
    """A model in the file `NAME.opt` of `package`, with a small instance at `examples/NAME.json`.

    `generator(rng, *, setting=default, …)` returns data shaped like a JSON file. Each setting has the type
    of its default, and a value that it cannot take is a `ValueError`.
    `reader(path)` returns the data in a file of another format, or None if the file is not of that format.
    `picture(inputs, result)` returns an `optc.models.picture.Picture` of a solution. `inputs` has the sets
    and parameters by name, as `optc.models.support.inputs.ModelData` describes.
    `charts(inputs, result)` returns a list of `optc.analysis.report.pictures.Chart`, for the HTML report.
    `methods` are the model's own, as in `optc.plugins.interface`. They run only on the unedited model.
    `default_method` may also name a general method.
    """

    package: str
    name: str
    summary: str
    example: str = ""
    generator: str = ""
    reader: str = ""
    picture: str = ""
    charts: str = ""
    methods: Mapping[str, str] = field(default_factory=dict)
    default_method: str = "direct"

    @property
    def folder(self) -> Path:
        """Where the package's files are."""
        return Path(import_module(self.package).__path__[0])

    @property
    def file(self) -> Path:
        """The model's `.opt` file."""
        return self.folder / f"{self.name}.opt"

    @property
    def example_path(self) -> Path:
        """The small instance: a file, or a folder of tables."""
        return self.folder / (self.example or f"examples/{self.name}.json")

    def function(self, reference: str) -> Any:
        """Imports what `"module:function"` names within the package."""
        module, _, name = reference.partition(":")
        return getattr(import_module(f"{self.package}.{module}"), name)
