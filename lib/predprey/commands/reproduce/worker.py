"""The process that calls papermill: ``python -m ...worker NOTEBOOK FOLDER TIMEOUT JSON``.

The notebook is executed in place. papermill either saves it after every cell, which is slow once
it holds figures, or loses it when a cell hangs or the kernel dies. This engine saves it once,
however the run ends.
"""

import json
import os
import sys
import threading
import time
from typing import Any

from predprey.commands.economy import economise


def main(path: str, folder: str, timeout: str, parameters: str) -> None:
    """Execute the notebook at ``path`` with ``folder`` as its working directory."""
    threading.Thread(target=_end_with, args=[os.getppid()], daemon=True).start()
    economise()
    import papermill
    from papermill.engines import NBClientEngine, papermill_engines

    class SavesAtTheEnd(NBClientEngine):
        @classmethod
        def execute_managed_notebook(cls, manager: Any, *args: Any, **options: Any) -> None:
            try:
                super().execute_managed_notebook(manager, *args, **options)
            finally:
                manager.output_path = path

    papermill_engines.register("saves-at-the-end", SavesAtTheEnd)
    papermill.execute_notebook(
        path,
        path,
        parameters=json.loads(parameters),
        engine_name="saves-at-the-end",
        request_save_on_cell_execute=False,
        kernel_name="python3",
        language="python",
        progress_bar=False,
        cwd=folder,
        execution_timeout=int(timeout),
        # IPython's own exit() lets the notebook run on, and stops the kernel at some later cell.
        extra_arguments=[
            "--IPKernelApp.exec_lines=get_ipython().ask_exit = __import__('sys').exit"
        ],
    )


def _end_with(parent: int) -> None:
    """Exit if the command is killed outright. The kernel watches this process in the same way."""
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


if __name__ == "__main__":
    main(*sys.argv[1:])
