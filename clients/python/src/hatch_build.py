"""Packs the repository's Avro schemas and licence, so that the package keeps no copy that could go stale."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class PackSchemas(BuildHookInterface):  # type: ignore[misc]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable" or Path(self.root, "src/turnstream/_schemas").is_dir():
            return
        repository = Path(self.root, "../..").resolve()
        if not (repository / "schemas/avsc").is_dir():
            raise FileNotFoundError("build this package inside Turnstream's repository, which has its schemas")
        package = "turnstream" if self.target_name == "wheel" else "src/turnstream"
        build_data["force_include"][str(repository / "schemas/avsc")] = f"{package}/_schemas"
        build_data["force_include"][str(repository / "LICENSE")] = f"{package}/LICENSE"
