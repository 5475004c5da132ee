"""What every side of a System stands on."""

from __future__ import annotations

from rbd.measures.study import Study


class SystemBase:
    """Holds the Study. Each subclass adds the methods of one subject."""

    _study: Study
