"""How the page draws the servers of unusual stations, in a real browser."""

import pytest
from browser import visiting

import sojourn


@pytest.fixture
def drawn(browser, tmp_path):
    """The text of each server and of each waiting job, after so many events."""

    def draw(subject, events, **keys):
        sojourn.step(subject, events=events, **keys).save(tmp_path / "steps.html")
        with visiting(browser, tmp_path / "steps.html", reduced_motion="reduce") as visit:
            visit.page.keyboard.press("End")
            found = (visit.page.locator(each).all_inner_texts() for each in (".server", ".queue .job"))
            return [[" ".join(text.split()) for text in texts] for texts in found]

    return draw


def test_a_job_keeps_the_servers_that_it_holds(drawn):
    trace = sojourn.Trace([0, 1, 2, 4], [3, 9, 9, 9], needs=[1, 2, 3, 1])
    servers, queue = drawn(trace, 4, servers=3, backfill="none")
    assert servers == ["server 1 idle", "server 2 job 2 needs 2 7", "server 3 held by job 2"]
    assert queue == ["job 3 needs 3 9"]


def test_each_server_shows_its_skills(drawn):
    trace = sojourn.Trace([0, 1], [5, 5], classes=["a", "a"])
    servers, queue = drawn(trace, 2, skills="a:1,*:1")
    assert servers == ["server 1 job 1 4 serves a", "server 2 job 2 5 serves all"] and not queue


def test_servers_that_the_number_present_does_not_call_for_are_away(drawn):
    servers, queue = drawn(sojourn.Trace([0, 1], [5, 5]), 2, servers_by_number="3:2")
    assert servers == ["server 1 job 1 4", "server 2 away"] and queue == ["job 2 5"]


class Barber(sojourn.Simulation):
    def initialize(self):
        self.chairs = sojourn.Resource(self.scheduler, servers=2)
        for name in ("Ada", "Ben", "Cy"):
            self.chairs.request(self.sit_down, name)

    def sit_down(self, name):
        self.scheduler.schedule_after(len(name), self.chairs.release)


def test_a_resource_shows_its_servers_and_who_waits(drawn):
    assert drawn(Barber, 2) == [["busy", "busy"], ["Cy"]]
    assert drawn(Barber, 5) == [["busy", "idle"], []]
