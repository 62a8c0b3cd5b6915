"""Perceval, imported without its side effects on the process and the home directory."""

import atexit
import importlib
import os
import shutil
import sys
import tempfile
from typing import Any

import platformdirs

_FOLDER_SETTING = "PCVL_PERSISTENT_PATH"


def _has_folder() -> bool:
    """Whether the user keeps Perceval's settings somewhere, which it must then go on finding."""
    usual = platformdirs.user_data_dir("perceval-quandela", "quandela")
    return os.access(os.environ.get(_FOLDER_SETTING) or usual, os.R_OK | os.W_OK)


def _import_perceval() -> Any:
    hook, setting = sys.excepthook, os.environ.get(_FOLDER_SETTING)
    if "perceval" not in sys.modules and not _has_folder():
        folder = os.environ[_FOLDER_SETTING] = tempfile.mkdtemp(prefix="fusec-perceval-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    try:
        importlib.import_module("perceval.serialization")
        return importlib.import_module("perceval")
    finally:
        sys.excepthook = hook
        os.environ.pop(_FOLDER_SETTING, None)
        if setting is not None:
            os.environ[_FOLDER_SETTING] = setting


pcvl = _import_perceval()
