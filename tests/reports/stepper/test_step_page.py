"""The page, in a real browser. Every visit also fails on a console error or a network request."""

import itertools
import re

import pytest
from browser import PHONE, PROJECTOR, visiting

import sojourn
from sojourn.eventlists.heap import BinaryHeap
from sojourn.eventlists.registry import BUILT_IN
from sojourn.models.description.model_files import model_from_dict
from sojourn.models.textbook.single_server import SingleServer

FOUR_JOBS = sojourn.Trace([1, 2, 3, 9], [4, 2, 1, 3])
BUSY = sojourn.kendall("M/M/3", arrival_rate=3.5, patience="exp(mean=6)")


@pytest.fixture
def opened(browser, tmp_path):
    def open_page(steps):
        steps.save(tmp_path / "steps.html")
        return visiting(browser, tmp_path / "steps.html", reduced_motion="reduce")

    return open_page


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def boxes(page, selector):
    return page.eval_on_selector_all(
        selector, "all => all.map(each => each.getBoundingClientRect().toJSON())"
    )


def overlap(a, b):
    across = min(a["right"], b["right"]) - max(a["left"], b["left"])
    return across > 1 and min(a["bottom"], b["bottom"]) - max(a["top"], b["top"]) > 1


PANELS = """() => {
  const all = (selector) => [...document.querySelectorAll(selector)].map((each) => each.textContent);
  const values = all("#values th[scope]").map((name, at) => [name, all("#values .value")[at]]);
  const events = all(".tree .event b").map((time, at) => [time, all(".tree .event span")[at]]);
  const jobs = [all(".server .job b"), all(".queue .job b")];
  const row = all("tr[aria-current] td");
  return [all("#clock"), all("#event"), Object.fromEntries(values), ...jobs, events, row];
}"""


def test_clicking_through_shows_what_the_terminal_table_does(browser, command):
    arguments = ("step", "M/M/2", "--arrival-rate", 2.5, "--seed", 2, "--events", 20)
    lines = command(*arguments).out.splitlines()
    rule = next(index for index, line in enumerate(lines) if line.startswith("--"))
    spans = [match.span() for match in re.finditer("-+", lines[rule])]
    rows = [[line[start:end].strip() for start, end in spans] for line in lines[rule + 1 : rule + 22]]
    assert any(row[5] for row in rows)
    command(*arguments, "--html", "steps.html")
    with visiting(browser, "steps.html") as visit:
        for row in rows:
            number, clock, event, in_system, serving, queue, future, done, waits, area = row
            if number != "0":
                visit.page.click("#forward")
            *now, values, at_servers, waiting, events, table_row = visit.page.evaluate(PANELS)
            assert now == [[clock], [event]]
            names = ("in system", "departed", "sum of waits", "area under N(t)")
            assert [values[name] for name in names] == [in_system, done, waits, area]
            assert at_servers == [f"job {job}" for job in serving.split() if job != "-"]
            assert waiting == [f"job {job}" for job in queue.split()]
            assert sorted(f"{name}@{time}" for time, name in events) == sorted(future.split())
            assert table_row == row
        assert visit.page.is_disabled("#forward")


def test_buttons_keys_and_slider(opened):
    with opened(sojourn.step(FOUR_JOBS)) as visit:
        page = visit.page

        def position():
            return int(page.input_value("#slider"))

        keys = {"End": 8, "ArrowLeft": 7, "PageUp": 6, "Home": 0, "ArrowRight": 1, "Shift+ArrowRight": 8}
        for key, expected in keys.items():
            page.keyboard.press(key)
            assert position() == expected, key
        for button, expected in {
            "#back": 7,
            "#start": 0,
            "#forward": 1,
            "#end": 8,
            "tbody tr >> text=arrival 3": 3,
        }.items():
            page.click(button)
            assert position() == expected, button
        page.fill("#slider", "5")
        page.keyboard.press("ArrowRight")  # the slider has the focus, and must not move twice
        assert page.inner_text("#clock") == "8"

        page.keyboard.press("5")
        assert page.is_hidden("#source") and page.locator("#lists").bounding_box()["width"] > 1200
        page.keyboard.press("Escape")
        assert page.is_visible("#source")


def test_play_and_pause(opened):
    with opened(sojourn.step(FOUR_JOBS)) as visit:
        page = visit.page
        page.clock.install(time=0)
        page.clock.pause_at(1000)
        page.click("#play")
        page.clock.run_for(2500)
        assert (page.input_value("#slider"), page.inner_text("#play span")) == ("2", "Pause")
        page.keyboard.press("Space")  # the button has the focus, and must not be pressed as well
        page.clock.run_for(5000)
        assert (page.input_value("#slider"), page.inner_text("#play span")) == ("2", "Play")
        page.keyboard.press("+")
        page.keyboard.press("Space")
        page.clock.run_for(3100)
        assert (page.input_value("#slider"), page.inner_text("#play span")) == ("8", "Play")


def test_changes_source_and_charts_at_a_departure(opened):
    with opened(sojourn.step(FOUR_JOBS)) as visit:
        page = visit.page
        page.fill("#slider", "5")
        assert page.inner_text("#story") == "Job 2 is served, and departs. Job 3 starts service."
        changed = dict(zip(texts(page, "tr.changed th"), texts(page, "tr.changed td"), strict=True))
        assert changed["in system"] == "2 → 1" and "arrived" not in changed
        assert texts(page, ".job.changed b") == ["job 3"]
        assert texts(page, ".routine h3")[0].startswith("ServerStation.departure models/network/servers.py")
        assert "def departure" in "".join(texts(page, ".routine:first-child .line:not(.ran)"))
        assert texts(page, ".routine:first-child .line.ran")
        assert page.inner_text(".little") == "Little: area 13 ÷ time 6 = mean 2.167"

        def drawn(selector, last_time, highest):
            pairs = page.get_attribute(selector, "points").split()
            xs, ys = zip(*(map(float, pair.split(",")) for pair in pairs), strict=True)
            return [
                (
                    1 + (last_time - 1) * (x - xs[0]) / (xs[-1] - xs[0]),
                    highest * (ys[0] - y) / (ys[0] - min(ys)),
                )
                for x, y in zip(xs, ys, strict=True)
            ]

        shaded = drawn("#number .area", 7, 3)
        assert sum((t1 - t0) * n for (t0, n), (t1, _) in itertools.pairwise(shaded)) == pytest.approx(13)
        work = {(round(time, 6), round(value, 6)) for time, value in drawn("#work .curve", 7, 5)}
        assert work == {(1, 0), (1, 4), (2, 3), (2, 5), (3, 4), (3, 5), (5, 3), (7, 1)}


def test_each_operation_has_its_own_picture_and_cost(opened):
    with opened(sojourn.step(FOUR_JOBS, beside="unsorted-list")) as visit:
        page = visit.page
        page.fill("#slider", "3")
        assert texts(page, ".cost b") == [
            "insert cost 1 comparison. ",
            "insert cost 0 comparisons. ",
        ]
        assert texts(page, ".tree .event b") == ["5", "9"]
        assert texts(page, ".tree .event.new b") == ["9"]
        page.keyboard.press("[")
        assert texts(page, ".tree .event b") == ["5"]
        page.click(".operations button >> nth=0")
        assert texts(page, ".tree .event b") == ["3", "5"]


class Unpictured(BinaryHeap):
    def picture(self):
        return None


STRUCTURES = {
    "heap": ".views:has(.tree):has(.cells)",
    "heap4": ".views:has(.tree):has(.cells)",
    "tree": ".tree:has(.note)",
    "pairing": ".tree",
    "splay": ".tree",
    "linked-list": ".chain",
    "unsorted-list": ".cells",
    "sortedcontainers": ".cells",
    "calendar": ".rung:has-text('Today')",
    "ladder": ".rung:has-text('Rung 1')",
    "radix": ".drawing:has-text('Bit 5')",
    "quickheap": ".rung:has-text('Level 0')",
    "wheel": ".rung:has-text('Wheel 10')",
    Unpictured: "[data-kind=sorted] .cells",
}


@pytest.mark.parametrize("event_list", [*BUILT_IN, Unpictured])
def test_every_list_is_drawn_as_its_structure_on_a_projector_and_a_phone(opened, event_list):
    model = sojourn.kendall("M/M/2//40", arrival_rate=0.05)
    steps = sojourn.step(model, seed=2, events=12, event_list=event_list, beside="linked-list")
    with opened(steps) as visit:
        page = visit.page
        page.keyboard.press("End")
        assert page.locator(f".list:first-child {STRUCTURES[event_list]}").count() == 1
        in_order = texts(page, ".list:last-child .event b")
        assert len(in_order) == steps._recording.steps[-1].future.total > 30
        assert sorted(set(texts(page, ".list:first-child .event b")), key=float) == in_order
        for viewport in (PROJECTOR, PHONE):
            page.set_viewport_size(viewport)
            page.keyboard.press("End")
            assert not visit.scrolls_sideways()
            for selector in (".list:first-child .event", "section"):
                assert not any(overlap(*pair) for pair in itertools.combinations(boxes(page, selector), 2))
            assert min(box["height"] for box in boxes(page, "section")) > 120


def test_a_search_tree_reads_in_order_from_left_to_right(opened):
    with opened(sojourn.step(BUSY, seed=2, events=70, event_list="tree")) as visit:
        visit.page.keyboard.press("End")
        nodes = zip(boxes(visit.page, ".event"), texts(visit.page, ".event b"), strict=True)
        levels = {}
        for box, time in sorted(nodes, key=lambda node: node[0]["left"]):
            levels.setdefault(round(box["top"]), []).append(float(time))
        assert len(levels) >= 4
        assert all(times == sorted(times) for times in levels.values())


def test_a_model_of_ones_own(opened):
    simulation = SingleServer(sojourn.distribution("const(2)"), sojourn.distribution("const(3.5)"), 2)
    with opened(sojourn.step(simulation)) as visit:
        page = visit.page
        page.fill("#slider", "5")
        assert texts(page, ".queue .job") == ["6", "8"]
        assert texts(page, ".server em") == ["busy"]
        assert page.inner_text(".little") == "Little: area 9.5 ÷ time 8 = mean 1.188"
        assert "self.start_service()" in texts(page, ".line:not(.ran)")[-1]


def test_a_model_with_no_events_and_no_state(opened):
    with opened(sojourn.step(sojourn.Simulation())) as visit:
        visit.page.keyboard.press("]")
        assert visit.page.inner_text("#story") == "The run has ended: no event is left."


def test_names_stay_text(opened):
    station, job_class = "</script><img src=x onerror=alert(1)>", "<!--<script>$data"
    sources = {name: {"arrivals": "const(1)", "to": {station: 1}} for name in (job_class, "b")}
    stations = {station: {"service": "const(1)", "to": "c"}, "c": {"service": "const(1)", "discipline": "ps"}}
    with opened(
        sojourn.step(model_from_dict({"sources": sources, "stations": stations}), events=12)
    ) as visit:
        visit.page.keyboard.press("End")
        assert texts(visit.page, ".station h3") == [station, "c"]
        assert job_class in texts(visit.page, ".job span")
        assert visit.page.locator("img").count() == 0


def test_a_notebook_shows_the_page(browser, tmp_path):
    path = tmp_path / "notebook.html"
    path.write_text("<meta charset=utf-8>" + sojourn.step(FOUR_JOBS)._repr_html_(), encoding="utf-8")
    with visiting(browser, path) as visit:
        frame = visit.page.frame_locator("iframe")
        frame.locator("#end").click()
        assert frame.locator("#clock").inner_text() == "12"


def test_a_networks_routes_are_drawn_and_the_one_just_taken_is_marked(opened):
    stations = {
        "a": {"service": "const(1)", "to": "b"},
        "b": {"service": "const(1)", "feedback": 0.2, "to": {"a": 0.5}},
    }
    model = model_from_dict({"sources": {"jobs": {"arrivals": "const(9)", "to": "a"}}, "stations": stations})
    with opened(sojourn.step(model, seed=1, events=3)) as visit:
        page = visit.page
        expected = ["⇒ jobs enter", "→ b", "→ b (20%)", "→ a (40%)", "→ leave (40%)"]
        assert texts(page, ".routes span") == expected
        taken = []
        for _ in range(3):
            page.keyboard.press("ArrowRight")
            taken.append((texts(page, ".routes .taken"), page.locator(".arrows .taken").count()))
        assert taken == [(["⇒ jobs enter"], 0), ([], 0), (["→ b"], 1)]
        arrows = boxes(page, ".arrows g")
        assert len(arrows) == 3
        assert not any(overlap(arrow, server) for arrow in arrows for server in boxes(page, ".server"))


def test_source_lines_are_never_wrapped_inside_a_name(opened):
    pieces_of_names = """() => [...document.querySelectorAll(".line span")].flatMap((span) =>
      [...span.childNodes].filter((node) => node.nodeType === Node.TEXT_NODE).flatMap((node) =>
        [...node.data.matchAll(/\\w+/g)].map((name) => {
          const range = new Range();
          range.setStart(node, name.index);
          range.setEnd(node, name.index + name[0].length);
          return range.getClientRects().length;
        })))"""
    gaps = sojourn.distribution("exp(mean=1)")
    with opened(sojourn.step(SingleServer(gaps, gaps, 9, seed=1), events=1)) as visit:
        visit.page.keyboard.press("ArrowRight")
        lines = [each["height"] for each in boxes(visit.page, ".line")]
        assert max(lines) > 1.5 * min(lines)  # Some line is wrapped.
        assert set(visit.page.evaluate(pieces_of_names)) == {1}
