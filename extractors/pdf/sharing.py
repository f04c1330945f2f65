"""Share one long file's pages with assistant processes.

They are plain subprocesses, since multiprocessing would run the caller's script again and may not start under Celery.
They stay in the reader's process group, so its limits end them too, and they end by themselves when it is gone.
Whatever an assistant fails at, the reader does itself, so a fault is told in the same words on any number of cores.
"""

from __future__ import annotations

import gc
import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from pathlib import Path
from queue import SimpleQueue

from extractors.options import ReadOptions
from extractors.pdf.document import Document, open_document
from extractors.pdf.text_layer import TextLayer
from extractors.processes import PAGES_PER_ASSISTANT

# Tables are found in one process, page after page, and it cannot keep up with more.
MOST_ASSISTANTS = 3
PAGES_PER_TURN = 5
# How far reading may run ahead of the table finder, which bounds memory.
TURNS_AHEAD = 12

_Turn = tuple[range, Future[list[TextLayer] | None]]


def shared_layers(document: Document, options: ReadOptions) -> Generator[TextLayer, None, None]:
    """Every page's text layer, in order. Close it to stop the assistants early."""
    numbers = range(1, document.page_count + 1)
    wanted = min(options.cores - 1, len(numbers) // PAGES_PER_ASSISTANT, MOST_ASSISTANTS)
    with _spare_cores(wanted, options) as count:
        if not count:
            yield from map(document.layer, numbers)
            return
        with _Assistants(document.path, options, count) as assistants:
            waiting = (numbers[at : at + PAGES_PER_TURN] for at in range(0, len(numbers), PAGES_PER_TURN))
            turns = deque((pages, assistants.submit(pages)) for pages in islice(waiting, TURNS_AHEAD))
            while turns:
                while not turns[0][1].done() and _take_a_turn(turns, document):
                    pass
                pages, future = turns.popleft()
                turns += [(more, assistants.submit(more)) for more in islice(waiting, 1)]
                yield from future.result() or map(document.layer, pages)


def _take_a_turn(turns: deque[_Turn], document: Document) -> bool:
    """Read the first pages that nobody has begun, if there are any."""
    for at, (pages, future) in enumerate(turns):
        if future.cancel():
            turns[at] = pages, Future()
            turns[at][1].set_result(_try_layers(document, pages))
            return True
    return False


def _try_layers(document: Document, pages: range) -> list[TextLayer] | None:
    """None for a fault, which is met again when these pages' turn comes."""
    with suppress(Exception):
        return [document.layer(number) for number in pages]
    return None


@contextmanager
def _spare_cores(wanted: int, options: ReadOptions) -> Iterator[int]:
    """How many assistants may start. The readers that share a cache have `cores - 1` between them."""
    if wanted < 1 or options.cache is None:
        yield max(wanted, 0)
        return
    from filelock import lock_descriptor

    with ExitStack() as locks:
        count = 0
        with suppress(OSError):
            options.cache.mkdir(parents=True, exist_ok=True)
            for core in range(1, options.cores):
                lock = locks.enter_context((options.cache / f"core-{core}.lock").open("ab"))
                count += lock_descriptor(lock.fileno(), blocking=False)
                if count == wanted:
                    break
        yield count


class _Assistants(ExitStack):
    def __init__(self, path: Path, options: ReadOptions, count: int) -> None:
        super().__init__()
        self._request = path, options
        self._idle: SimpleQueue[subprocess.Popen[bytes] | None] = SimpleQueue()
        self._threads = ThreadPoolExecutor(count)
        # -P keeps a folder named `warehouse` in the working directory from shadowing the package.
        command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
        started = []
        for _ in range(count):
            try:
                process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            except OSError:
                self._idle.put(None)
            else:
                self._idle.put(process)
                started.append(process)
        self.callback(self._stop, started)

    def submit(self, pages: range) -> Future[list[TextLayer] | None]:
        return self._threads.submit(self._ask, pages)

    def _ask(self, pages: range) -> list[TextLayer] | None:
        process, layers = self._idle.get(), None
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            if process and process.stdin and process.stdout:
                pickle.dump((*self._request, pages), process.stdin)
                process.stdin.flush()
                layers = pickle.load(process.stdout)
        self._idle.put(process)
        return layers

    def _stop(self, processes: list[subprocess.Popen[bytes]]) -> None:
        self._threads.shutdown(cancel_futures=True)
        for process in processes:
            # Closing its input ends it. Killing it would end only its launcher, in a virtual environment on Windows.
            with suppress(OSError), process:
                pass


def serve() -> None:
    """An assistant: answers each request on its input with those pages' text layers."""
    gc.set_threshold(200_000)
    # Whatever a library prints must not land among the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    with suppress(Exception, KeyboardInterrupt):
        path, options, pages = pickle.load(sys.stdin.buffer)
        with open_document(path, options) as document:
            while True:
                pickle.dump(_try_layers(document, pages), replies, pickle.HIGHEST_PROTOCOL)
                replies.flush()
                *_, pages = pickle.load(sys.stdin.buffer)
    os._exit(0)
