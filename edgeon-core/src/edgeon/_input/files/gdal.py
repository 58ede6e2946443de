"""A folder and settings in which GDAL can open no file but those that it is given."""

import tempfile
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

# SpatiaLite's virtual tables and functions open the files that a database names.
_OPTIONS = {"SPATIALITE_LOAD": "NO"}
_SETTING_OPTIONS = threading.RLock()


@contextmanager
def gdal_folder() -> Iterator[Path]:
    """Empty and temporary. pyogrio takes a path for a URI, so it never gets one of the user's."""
    import pyogrio
    from pyogrio.util import vsi_path

    probe = str(Path(tempfile.gettempdir(), "folder", "file"))
    home = None if vsi_path(probe) == probe else "/tmp"
    with _SETTING_OPTIONS, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        usual = {name: pyogrio.get_gdal_config_option(name) for name in _OPTIONS}
        pyogrio.set_gdal_config_options(_OPTIONS)
        try:
            with tempfile.TemporaryDirectory(dir=home) as folder:
                yield Path(folder)
        finally:
            pyogrio.set_gdal_config_options(usual)
