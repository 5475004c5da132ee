"""A narrative as plain text, Markdown or a LaTeX document. Names from the model stay text in each."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Sequence

from rich.cells import cell_len

from rbd.display import Table, aligned
from rbd.measures.formulas.latex import LaTeX, escaped
from rbd.measures.formulas.notation import Notation
from rbd.presentation.explain.narrative import Equation, Heading, Paragraph, Passage

LINE = 100

_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,booktabs,iftex,longtable,parskip}
\ifPDFTeX
  \usepackage[%s]{fontenc}
\else
  \usepackage{fontspec}%s
\fi
\begin{document}"""


def as_text(passages: Iterable[Passage]) -> str:
    parts = []
    for passage in passages:
        if isinstance(passage, Heading):
            parts.append(f"\n{passage.words}\n{'=-'[passage.level - 1] * cell_len(passage.words)}")
        elif isinstance(passage, Paragraph):
            parts.append("\n" + textwrap.fill(passage.words, LINE, break_on_hyphens=False, break_long_words=False))
        elif isinstance(passage, Equation):
            parts.append(_text_equation(passage.written(Notation())))
        else:
            rows = aligned([passage.header, *passage.rows], passage.text_columns)
            lines = ["  ".join(row).rstrip() for row in rows]
            parts.append("\n".join(["", *([passage.title] if passage.title else []), *lines]))
    return "\n".join(parts).lstrip("\n")


def as_markdown(passages: Iterable[Passage]) -> str:
    parts = []
    for passage in passages:
        if isinstance(passage, Heading):
            parts.append(f"{'#' * passage.level} {_markdown(passage.words)}")
        elif isinstance(passage, Paragraph):
            parts.append(re.sub(r"^(\d+)([.)])", r"\1\\\2", re.sub(r"^([-+])", r"\\\1", _markdown(passage.words))))
        elif isinstance(passage, Equation):
            parts.append(f"$$\n{' = '.join(passage.written(LaTeX()))}\n$$")
        else:
            cells = [list(map(_markdown, row)) for row in (passage.header, *passage.rows)]
            header, *rows = aligned(cells, passage.text_columns)
            rule = ["-" * max(len(cell), 2) for cell in header]
            rule[passage.text_columns :] = [dashes[1:] + ":" for dashes in rule[passage.text_columns :]]
            parts += [_markdown(passage.title)] if passage.title else []
            parts.append("\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows)))
    return "\n\n".join(parts)


def as_latex(passages: Iterable[Passage]) -> str:
    parts = []
    for passage in passages:
        if isinstance(passage, Heading):
            parts.append(f"\\{'sub' * (passage.level - 1)}section*{{{escaped(passage.words)}}}")
        elif isinstance(passage, Paragraph):
            parts.append(escaped(passage.words))
        elif isinstance(passage, Equation):
            # In running text a long formula breaks into lines by itself, which a display would not.
            sides = " = ".join(passage.written(LaTeX()))
            parts.append(f"\\begin{{quote}}\\raggedright $\\displaystyle {sides}$\\end{{quote}}")
        else:
            parts += [escaped(passage.title)] if passage.title else []
            parts.append(_latex_table(passage))
    body = "\n\n".join(parts)
    fonts = ("T1,T2A", "\n  \\setmainfont{DejaVu Serif}") if re.search("[Ѐ-ӿ]", body) else ("T1", "")
    return f"{_PREAMBLE % fonts}\n\n{body}\n\n\\end{{document}}"


def _text_equation(sides: Sequence[str]) -> str:
    line = "    " + " = ".join(sides)
    if len(line) <= LINE or len(sides) < 3:
        return line
    return f"    {sides[0]} = " + f"\n    {' ' * cell_len(sides[0])} = ".join(sides[1:])


def _markdown(words: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|#$&~])", r"\\\1", " ".join(words.split()))


def _latex_table(table: Table) -> str:
    columns = "l" * table.text_columns + "r" * (len(table.header) - table.text_columns)
    header, *rows = ("{}" + " & ".join(map(escaped, row)) + r" \\" for row in (table.header, *table.rows))
    lines = [rf"\begin{{longtable}}{{{columns}}}", r"\toprule", header, r"\midrule", r"\endhead", *rows]
    return "\n".join([*lines, r"\bottomrule", r"\end{longtable}"])
