"""The child process of `ExactProcess`: runs one exact method, and talks in pickles."""

import importlib
import os
import pickle
import sys
import threading
from typing import IO

from recon_planner.model import InputError


class _Pipes:
    """The `Callbacks` that reach the parent."""

    def __init__(self, inbox: IO[bytes], outbox: IO[bytes], incumbent: object) -> None:
        self._inbox, self._outbox, self._incumbent = inbox, outbox, incumbent
        threading.Thread(target=self._listen, daemon=True).start()

    def incumbent(self) -> object:
        return self._incumbent

    def found(self, solution: object) -> None:
        self.send("found", solution)

    def bounded(self, bound: float) -> None:
        self.send("bound", float(bound))

    def infeasible(self) -> None:
        self.send("infeasible", None)

    def note(self, text: str) -> None:
        self.send("note", text)

    def send(self, kind: str, content: object) -> None:
        pickle.dump((kind, content), self._outbox)
        self._outbox.flush()

    def _listen(self) -> None:
        try:
            while True:
                self._incumbent = pickle.load(self._inbox)
        except (EOFError, pickle.UnpicklingError):
            os._exit(0)  # The parent is gone, and nobody wants the answer.


def main() -> None:
    """Solve the job that arrives on standard input, by the module named as the argument."""
    outbox = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a solver prints must not get among the pickles.

    # The parent starts us early, so that these slow imports overlap with its first search.
    solve = importlib.import_module(sys.argv[1]).solve

    problem, incumbent, options = pickle.load(sys.stdin.buffer)
    pipes = _Pipes(sys.stdin.buffer, outbox, incumbent)
    try:
        solve(problem, pipes, options)
    except InputError as error:
        pipes.send("refused", str(error))
    pipes.send("done", None)
    os._exit(0)  # An ordinary exit would wait for the listener's hold on standard input.


if __name__ == "__main__":
    main()
