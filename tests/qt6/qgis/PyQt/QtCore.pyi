from typing import Any

# PyQt6's stub makes an optional argument a required one. The first definition counts.
def pyqtSignal(*types: Any) -> Any: ...

from PyQt6.QtCore import *  # type: ignore[assignment]  # noqa: E402
