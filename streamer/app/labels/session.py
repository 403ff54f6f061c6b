"""The questions of `streamer label`, and the answers to them."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from typing import Any, TypeAlias

from streamer.app.admission import check_model_fits
from streamer.app.labels.applying import Labelling, why_unteachable
from streamer.app.labels.file import Answer, AnswerFile
from streamer.app.learning import learn_all
from streamer.app.run import known_setup
from streamer.app.staged import stage
from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.domain.records import Record, RecordId
from streamer.formats.files import InputFiles, without
from streamer.formats.output_paths import STANDARD_OUTPUT, check_output
from streamer.formats.reading import Reading
from streamer.labelling.teacher import Known, Teacher
from streamer.matching.training.sample import Sample
from streamer.state.setup import Setup

Question: TypeAlias = tuple[Record, Record]

# Questions are chosen so many at a time, and the next lot while the last few are answered.
_ROUND = 10
_AHEAD = 3


class Session:
    """Asks one question at a time. Each answer is in the file before the next question."""

    def __init__(
        self,
        teacher: Teacher,
        file: AnswerFile,
        answered: Mapping[tuple[RecordId, RecordId], bool | None],
    ) -> None:
        self.teacher = teacher
        self._file = file
        self._earlier = [Answer(a, b, match) for (a, b), match in answered.items()]
        self._given: list[tuple[Question, bool | None]] = []
        self._waiting: list[Question] = []
        self._chooser = ThreadPoolExecutor(1)
        self._coming: Future[list[Question]] | None = None

    def answers(self) -> list[Answer]:
        return self._earlier + [Answer(a.id, b.id, match) for (a, b), match in self._given]

    def questions(self, count: int) -> list[Question]:
        """The next `count`, for answers that come all together."""
        return self._choice(count)()

    def question(self) -> Question | None:
        """None when there is nothing left to ask."""
        if not self._waiting:
            self._waiting = self._coming.result() if self._coming else self.questions(_ROUND)
            self._coming = None
        if 0 < len(self._waiting) <= _AHEAD and self._coming is None:
            self._coming = self._chooser.submit(self._choice(_ROUND))
        return self._waiting[0] if self._waiting else None

    def answer(self, match: bool | None) -> None:
        """Answer the current question. None is unsure."""
        a, b = self._waiting[0]
        self._file.add(Answer(a.id, b.id, match))
        self._given.append((self._waiting.pop(0), match))

    def undo(self) -> bool:
        """Take back this session's last answer, if there is one, and put its question again."""
        if not self._given:
            return False
        self._file.remove_last()
        question, _ = self._given.pop()
        self._waiting.insert(0, question)
        return True

    def close(self) -> None:
        self._chooser.shutdown()

    def _choice(self, count: int) -> Callable[[], list[Question]]:
        """The work of choosing, from what is known now. Later answers do not disturb it."""
        answers = self.answers()
        judged = [(a, b, match) for a, b, match in answers if match is not None]
        passed = [(a, b) for a, b, match in answers if match is None]
        passed += [(a.id, b.id) for a, b in self._waiting]
        return lambda: self.teacher.questions(Known(judged), passed, count)


def open_session(
    paths: Sequence[Path],
    labels: Path,
    config_file: Path | None,
    settings: Mapping[str, Any],
    reading: Reading,
    say: Callable[[str], None],
) -> Session:
    """With the model that `run` would have for the same files, config and settings."""
    if labels == STANDARD_OUTPUT:
        raise InputError("--labels must name a file, to keep the answers in")
    check_output(labels, {"an input": [path for path in paths if path != STANDARD_OUTPUT]})
    file = AnswerFile(labels)
    labelling = Labelling(file.labels)
    setup = known_setup(config_file, None, settings)
    files = InputFiles(paths, setup.config if setup else Config().changed(settings), (), reading)
    with closing(stage(files, say)) as staged:
        results = files.results()
        changes = labelling.watched(without(change, results) for change in staged)
        if setup:
            check_model_fits(files, setup.config, "learn again, or leave out --config")
            sample = Sample(changes)
        else:
            learned = learn_all(changes, files.config, fusing=False)
            setup = Setup(learned.config, learned.model)
            sample = learned.sample
    if cause := why_unteachable(setup) if len(sample) else "there are no records":
        raise InputError(f"there is nothing to ask, since {cause}")
    teacher = Teacher(setup.config, setup.model, labelling.records(sample))
    return Session(teacher, file, labelling.answered())
