"""The optional libraries behind some formats. Each loads when it is first needed."""

from importlib import import_module

from treemip.models.core.errors import InputError

_EXTRAS = {"openpyxl": "excel", "dendropy": "nexus"}
_EXTRAS |= dict.fromkeys(("pyproj", "shapely", "pyogrio", "folium"), "maps")


def require_library(module: str, purpose: str) -> None:
    try:
        import_module(module)
    except ImportError:
        raise InputError(
            f"{purpose} needs {module}, of treemip's extra '{_EXTRAS[module]}'; "
            f"run: pip install {module}"
        ) from None
