"""The folder of a batch's results."""

import csv
import hashlib
import os
import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from .._priors import PARAMETERS
from .._result import FitResult
from .atomic import replacing
from .report import OPENING, report_html

_SUMMARY, _REPORT, _RESULT = "summary.csv", "report.html", "result.nc"
_SUMMARY_OPENING = "group,n_observations,"
_FIGURES = ("fit", "map", "marginals", "autocorrelation", "traces", "corner")


def folder_name(group: str) -> str:
    """A name that is safe on any file system. The digest keeps similar groups apart."""
    stem = re.sub(r"[^\w-]+", "_", group)[:40].strip("_-") or "group"
    return f"{stem}-{hashlib.sha256(group.encode(errors='backslashreplace')).hexdigest()[:8]}"


class ResultFolder:
    """Writes each group as it finishes, and the summary and report at the end."""

    def __init__(self, path: str | os.PathLike[str], overwrite: bool, figures: bool) -> None:
        self.path, self.figures = Path(path), figures
        self.written: set[str] = set()
        if self.path.exists() and not self.path.is_dir():
            raise ValueError(f"--out needs a folder, and {self.path} is a file.")
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            TemporaryFile(dir=self.path).close()
        except OSError as error:
            raise ValueError(f"Cannot write to {self.path}: {error.strerror}.") from error
        for name, opening in ((_SUMMARY, _SUMMARY_OPENING), (_REPORT, OPENING)):
            if (self.path / name).exists() and not _begins(self.path / name, opening):
                raise ValueError(
                    f"{self.path / name} was not written by spheroid_lib, or has been edited. "
                    "Move it, or choose another --out."
                )
        # Only what the earlier summary lists is ever removed: other folders may be the user's.
        found = {result.parent.name for result in self.path.glob(f"*/{_RESULT}")}
        listed = ""
        if (self.path / _SUMMARY).exists():
            listed = (self.path / _SUMMARY).read_text("utf-8", "replace")
        self.earlier = found & set(listed.split(","))
        self.reused = bool(found or listed) or (self.path / _REPORT).exists()
        if self.reused and not overwrite:
            raise ValueError(
                f"{self.path} already holds results. Pass --overwrite to replace them, or choose "
                "another --out."
            )

    def add(self, group: str, result: FitResult) -> None:
        from .netcdf import save_result

        folder = self.path / folder_name(group)
        folder.mkdir(exist_ok=True)
        save_result(result, folder / _RESULT, overwrite=True)
        self.written.add(folder.name)
        _remove_figures(folder)
        if self.figures:
            _save_figures(result, folder)

    def close(
        self,
        fits: Mapping[str, dict[str, Any]],
        failures: Mapping[str, str],
        understood: str,
        interrupted: bool,
    ) -> None:
        if self.reused and not self.written:  # nothing new, so the earlier results stand
            return
        text: dict[str, Any] = {"errors": "backslashreplace", "newline": ""}
        rows = [_row(fit, failures.get(name, "")) for name, fit in fits.items()]
        rows += [
            {"group": name, "n_observations": "", "folder": folder_name(name), "error": why}
            for name, why in failures.items()
            if name not in fits
        ]
        with (
            replacing(self.path / _SUMMARY) as temporary,
            temporary.open("w", encoding="utf-8-sig", **text) as file,  # the mark is for Excel
        ):
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows({key: _inert(value) for key, value in row.items()} for row in rows)
        pictures = {name: self.path / folder_name(name) / "fit.png" for name in fits}
        with (
            replacing(self.path / _REPORT) as temporary,
            temporary.open("w", encoding="utf-8", **text) as file,
        ):
            file.writelines(report_html(fits, failures, understood, pictures))
        for stale in () if interrupted else self.earlier - self.written:
            (self.path / stale / _RESULT).unlink()
            _remove_figures(self.path / stale)
            with suppress(OSError):  # it holds the user's own files too
                (self.path / stale).rmdir()


def _begins(path: Path, opening: str) -> bool:
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        return file.read(len(opening)) == opening


def _row(fit: dict[str, Any], error: str) -> dict[str, object]:
    row = {"group": fit["name"], "n_observations": fit["n_observations"]}
    for name in ("front_speed", *PARAMETERS):
        if name in fit["map"]:
            row[f"{name}_map"] = fit["map"][name]
        columns = (f"{name}_{part}" for part in ("low", "median", "high"))
        row |= dict(zip(columns, fit["quantiles"][name], strict=True))
    r_hats = list(fit["r_hat"].values())
    return row | {
        "least_ess": min(fit["ess"].values()),
        "largest_r_hat": "" if None in r_hats else max(r_hats),
        "converged": fit["converged"],
        "warnings": " ".join(fit["warnings"]),
        "notes": " ".join(fit["notes"]),
        "folder": folder_name(fit["name"]),
        "error": error,
    }


def _inert(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{value}" if isinstance(value, str) and re.match(r"\s*[-=+@]|[\t\r]", value) else value


def _remove_figures(folder: Path) -> None:
    for name in _FIGURES:
        (folder / f"{name}.png").unlink(missing_ok=True)


def _save_figures(result: FitResult, folder: Path) -> None:
    from .._plots import standalone_figure

    for name in _FIGURES:
        with replacing(folder / f"{name}.png") as temporary, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
            standalone_figure(result, name).savefig(temporary, format="png", dpi=110)
