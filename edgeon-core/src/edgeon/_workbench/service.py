"""One study with its two workers: all that the page can ask, with no word of HTTP."""

import json
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from edgeon._model.atomic import staging_folder
from edgeon._model.errors import InputError, unknown_name
from edgeon._model.wording import odd_growth
from edgeon._workbench.forms import DEMOS, forms
from edgeon._workbench.intake import MOST_FILES
from edgeon._workbench.jobs import reading, saved
from edgeon._workbench.order import SIZES, Order
from edgeon._workbench.question import Question
from edgeon._workbench.searches import Searches
from edgeon._workbench.study import Draft, Study, load_json
from edgeon._workbench.worker import Worker

_SIZE_FIELDS = "name", "compute_capacity", "network_capacity", "fixed_cost", "kinds"


class Service:
    def __init__(self, study: Study, plugins: Mapping[str, str], params: Mapping[str, str]) -> None:
        """`params` are those of the command line, which alone may name paths."""
        self.study, self._plugins, self.forms = study, plugins, forms(plugins)
        fields = [field for plugin in self.forms["plugins"] for field in plugin["fields"]]
        self._open_params = {field["key"] for field in fields if not field["isPath"]}
        self._fixed_params = {k: v for k, v in params.items() if k not in self._open_params}
        self._changing = threading.Lock()
        self.searches, self.clerk = Searches(), Worker(reading.warm_up)

    def close(self) -> None:
        self.clerk.close()
        self.searches.close()

    def order(self, draft: Draft) -> Order:
        params = {k: v for k, v in draft.question.param.items() if k in self._open_params}
        question = attrs.evolve(draft.question, param=params | self._fixed_params)
        return Order(question, self.study.inputs_of(draft), draft.files, self._plugins)

    def order_of_run(self, number: int, *, needs_its_rules: bool = True) -> Order:
        """Without the plugins that came after it."""
        draft, record = self.study.run(number)
        missing = [name for name in record["plugins"] if name not in self._plugins]
        if missing and needs_its_rules:
            raise InputError(
                f"Run {number} was made with the plugin {', '.join(missing)}. "
                "Start `edgeon serve` again, and name it with --plugin."
            )
        later = tuple(name for name in self._plugins if name not in record["plugins"])
        return self.order(attrs.evolve(draft, question=attrs.evolve(draft.question, without=later)))

    def state(self) -> dict[str, Any]:
        # A search that ends meanwhile then still counts as running, and the page asks again.
        live = self.searches.live
        with self._changing:
            order = self.order(self.study.draft)
            sizes = json.loads((order.folder / SIZES).read_bytes()) if SIZES in order.files else []
        return {
            "folder": str(self.study.folder),
            "files": order.files,
            "sizes": sizes,
            "question": attrs.asdict(order.question),
            "networkKey": order.network_key,
            "growthDoubt": odd_growth(order.question.growth or 1),
            "runs": [self._summary(number, live and live["run"]) for number in self.study.runs()],
            "live": live and dict(live),
        }

    def _summary(self, number: int, running: object) -> dict[str, Any]:
        _, record = self.study.run(number)
        lost = {"state": "failed", "reason": "The server ended before there was a plan."}
        outcome = load_json(self.study.run_folder(number) / "outcome.json") or lost
        outcome = outcome | {"state": "running", "reason": None} if number == running else outcome
        return record | outcome | {"number": number}

    def ask(self, question: Question) -> None:
        """The parameters of a plugin that is not loaded now are kept for when it is."""
        with self._changing:
            earlier = self.study.draft.question.param.items()
            idle = {k: v for k, v in earlier if k.rpartition(".")[0] not in self._plugins}
            self.study.change(question=attrs.evolve(question, param=idle | question.param))

    def start_afresh(self) -> None:
        with self._changing:
            self._forget_the_network()

    def add_file(self, name: str, path: Path) -> None:
        with self._changing:
            if len({name, *self.study.draft.files}) > MOST_FILES:
                raise InputError(f"A study takes at most {MOST_FILES} files. Zip them.")
            self.study.change_files({name: path})

    def drop_file(self, name: str) -> None:
        with self._changing:
            self.study.change_files({}, [name])

    def load_demo(self, shape: str) -> None:
        if shape not in DEMOS:
            raise unknown_name("demo", shape, DEMOS)
        with staging_folder(self.study.folder) as staging:
            self.clerk.call(reading.write_demo, shape, file := staging / f"demo-{shape}.json")
            with self._changing:
                self.study.change_files({file.name: file}, self.study.draft.files)
                self._forget_the_network()

    def _forget_the_network(self) -> None:
        """Corrections and pins would not fit the next one."""
        old = self.study.draft.question
        kept = "objective", "time_limit", "gap", "seed", "param", "without"
        self.study.change(question=Question(**{name: getattr(old, name) for name in kept}))

    def offer_sizes(self, sizes: Sequence[Mapping[str, Any]]) -> None:
        """They become an input like any other, so that `edgeon.toml` can name them."""
        rows = [
            {k: size[k] for k in _SIZE_FIELDS if size.get(k) not in (None, "")} for size in sizes
        ]
        if not rows:
            return self.drop_file(SIZES)
        with staging_folder(self.study.folder) as staging:
            (staging / SIZES).write_text(json.dumps(rows, indent=1), "ascii")
            return self.add_file(SIZES, staging / SIZES)

    def plan(self) -> int:
        with self._changing:
            return self._start(self.study.draft, self.order(self.study.draft), None)

    def plan_again(self, earlier: int, opened: Sequence[str], closed: Sequence[str]) -> int:
        """An earlier run's question with other pins, from its plan. The form takes the pins too."""
        pins: dict[str, Any] = {"open": tuple(map(str, opened)), "close": tuple(map(str, closed))}
        draft, order = self.study.run(earlier)[0], self.order_of_run(earlier)
        order = attrs.evolve(order, question=attrs.evolve(order.question, **pins))
        with self._changing:
            number = self._start(draft, order, earlier)
            if draft.files == self.study.draft.files:
                self.study.change(question=attrs.evolve(self.study.draft.question, **pins))
        return number

    def _start(self, draft: Draft, order: Order, earlier: int | None) -> int:
        if not order.inputs:
            raise InputError("Load a network first.")

        def register() -> tuple[int, Path]:
            number = self.study.add_run(
                attrs.evolve(draft, question=order.question),
                order.config(f"../../inputs/{draft.inputs}", is_continued=earlier is not None),
                earlier=earlier,
                plugins=list(order.plugins),
                networkKey=order.network_key,
            )
            return number, self.study.run_folder(number)

        start = None if earlier is None else self.study.run_folder(earlier)
        return self.searches.start(register, order, start)

    def view(self, number: int) -> bytes:
        if (latest := self.searches.latest) and latest[0] == number:
            return latest[1]
        return self.clerk.call(saved.view, self.study.run_folder(number))
