"""The mark that leaves a station or a reading out."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from .arrays import BoolArray

EXCLUDE = "exclude"  # the field's name
NO_MARK = re.compile(r"|[+-]?0+([.,]0*)?|no?|f(alse)?|null|none|nan", re.IGNORECASE)


def excluded(texts: Sequence[str]) -> BoolArray:
    """From the field's values as text. Any other text is a mark, so it can give the reason."""
    is_mark = {text: NO_MARK.fullmatch(text.strip()) is None for text in set(texts)}
    return np.array([is_mark[text] for text in texts], bool)
