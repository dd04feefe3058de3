"""Where the `hallroot` command of this installation is. It need not be on the PATH."""

import functools
import importlib.metadata
import shutil


@functools.cache
def executable() -> str:
    for file in importlib.metadata.files("hallroot") or ():
        is_command = file.name in ("hallroot", "hallroot.exe")
        if is_command and (found := shutil.which(str(file.locate()))):
            return found
    if found := shutil.which("hallroot"):
        return found
    raise FileNotFoundError("the hallroot command is not installed")
