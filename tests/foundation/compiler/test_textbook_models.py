"""Models as students first write them (tests/support/student_models) compile, or are told what to change."""

import re
from pathlib import Path

import pytest

from sojourn import SojournError
from sojourn.foundation.own_code import named_in_file

MODELS = Path(__file__).parents[2] / "support" / "student_models"


def model_in(file, name):
    return named_in_file(str(file), name, "model", bool)


def assert_engines_agree(kind):
    interpreted = kind(seed=3).run(until=3000)
    assert kind(seed=3).run(until=3000, engine="compiled") == interpreted and all(interpreted.values())


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("bank", "Bank"),
        ("ablebaker", "AbleBaker"),
        ("job_shop", "JobShop"),
        ("triage", "Triage"),
        ("crossing", "Crossing"),
    ],
)
def test_it_compiles_as_it_is(file, name):
    assert_engines_agree(model_in(MODELS / f"{file}.py", name))


# For each model: the lines that are refused, words of the advice, and the edits of one who follows it.
ADVICE_AND_EDITS = {
    ("inventory", "Inventory"): (
        ["self.change(-self.sizes.draw())"],
        ["convert the value with int(...)"],
        {"-self.sizes.draw()": "-int(self.sizes.draw())"},
    ),
    ("repair", "Repair"): (
        ['print(f"crashed', "random.expovariate(1 / 100), self.failure", "random.expovariate(1 / 2)"],
        ["@interpreted", 'self.stream("gaps", distribution("exp(rate=0.5)"))'],
        {
            "    down: int\n": "    down: int\n    lives: Stream\n    repairs: Stream\n",
            "random.seed(self.seed)": 'self.lives = self.stream("lives", distribution("exp(rate=0.01)"))\n'
            '        self.repairs = self.stream("repairs", distribution("exp(rate=0.5)"))',
            "random.expovariate(1 / 100)": "self.lives.draw()",
            "random.expovariate(1 / 2)": "self.repairs.draw()",
            'print(f"crashed at {self.clock.now:.1f}")': "self.show(self.clock.now)",
            "    def report": "    @interpreted\n    def show(self, value: float) -> None:\n"
            "        print(value)\n\n    def report",
        },
    ),
    ("timeshared", "TimeShared"): (
        ["self.queue.add(Job("],
        ["job_pool: Pool[Job]", "self.job_pool = Pool(Job)", "job.remaining = ...", "start: float = 0.0"],
        {
            "start: float\n    remaining: float": "start: float = 0.0\n    remaining: float = 0.0",
            "    terminals: int\n": "    terminals: int\n    job_pool: Pool[Job]\n",
            "Fifo(), None": "Fifo(), None\n        self.job_pool = Pool(Job)",
            "self.queue.add(Job(self.clock.now, self.work.draw()))": "job = self.job_pool.take()\n"
            "        job.start, job.remaining = self.clock.now, self.work.draw()\n"
            "        self.queue.add(job)",
            "- job.start)": "- job.start)\n            self.job_pool.give_back(job)",
        },
    ),
}


@pytest.mark.parametrize(("file", "name"), ADVICE_AND_EDITS)
def test_following_the_advice_once_is_enough(file, name, tmp_path):
    lines, words, edits = ADVICE_AND_EDITS[file, name]
    with pytest.raises(SojournError) as caught:
        model_in(MODELS / f"{file}.py", name)().run(engine="compiled")
    message, source = str(caught.value), (MODELS / f"{file}.py").read_text()
    assert all(each in message for each in (*lines, *words)), message
    for number in re.findall(rf"\({file}.py, line (\d+)\)", message):
        assert any(each in source.splitlines()[int(number) - 1] for each in lines)

    for old, new in edits.items():
        assert old in source
        source = source.replace(old, new)
    (tmp_path / "mended.py").write_text(source)
    assert_engines_agree(model_in(tmp_path / "mended.py", name))
