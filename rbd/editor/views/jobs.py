"""All that a worker can be asked to do."""

from __future__ import annotations

from collections.abc import Callable

from rbd.editor.views import curves, files, picture, results

JOBS: dict[str, Callable[..., object]] = {
    job.__name__: job
    for job in (
        *(picture.picture, picture.signal),
        *(results.figures, curves.curves, results.importance, results.cuts, results.formula),
        *(files.convert, files.export),
    )
}
