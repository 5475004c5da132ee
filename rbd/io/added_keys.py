"""Block keys that came after the first release, and that a table or a graph may bear as a heading by chance.

Such a column or attribute is read as the key if the model can be read that way, with a warning if nothing else shows
that the key is meant. Otherwise it is the user's own ``Stock`` or ``Priority``, and is left out with a warning that
says why. With the prefix ``rbd_`` it is always the key.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from rbd.errors import InputError, Mistake
from rbd.io.context import Context
from rbd.io.finishing import reading
from rbd.io.key_words import DOUBTFUL_KEYS, is_doubtful
from rbd.model.model import Model


def without_chance_keys(read: Callable[[Context], Model], context: Context) -> Model:
    """What ``read`` gives, tried again without the added keys that it cannot use. A reader asks ``Context.takes``."""
    left_out: dict[str, Mistake] = {}
    first_error = None
    while True:
        attempt = replace(context, warnings=list(context.warnings), added_keys=dict.fromkeys(left_out, False))
        try:
            with reading(attempt):
                model = read(attempt)
        except InputError as error:
            first_error = first_error or error
            taken = [key for key, is_taken in attempt.added_keys.items() if is_taken]
            if not taken:
                raise first_error from None
            blamed = {key: one for one in error.mistakes for key in taken if _names(one, key)}
            left_out |= blamed or {taken[-1]: error.mistakes[0]}
        else:
            ignored = (_warning(*pair) for pair in left_out.items())
            return replace(model, warnings=(*ignored, *_doubts(model, attempt), *model.warnings))


def _doubts(model: Model, context: Context) -> Iterator[Mistake]:
    for key in filter(context.added_keys.get, DOUBTFUL_KEYS):
        blocks = [block for block in model.blocks.values() if key in block.keys]
        if blocks and all(is_doubtful(key, block, model) for block in blocks):
            remedy = f"if that is meant, call it 'rbd_{key}'; if not, give it another name"
            yield Mistake(f"'{key}' is read as {DOUBTFUL_KEYS[key]}", remedy, blocks[0].line, model.file)


def _names(mistake: Mistake, key: str) -> bool:
    return mistake.element == f"column '{key}'" or re.search(rf"\b{key}\b", mistake.cause) is not None


def _warning(key: str, reason: Mistake) -> Mistake:
    cause = f"'{key}' is ignored throughout, since it cannot be the key of that name ({reason.cause})"
    return Mistake(cause, "if the key is meant, correct this", reason.line, reason.file)
