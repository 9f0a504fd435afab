"""The charts by period draw the result's own figures."""

import numpy as np

import sojourn
from sojourn.reports.charts.periods import period_charts


def test_the_steps_and_the_map_show_the_figures():
    desk = sojourn.read_trace("sample:help-desk", where="received < '2025-03-06'")
    result = sojourn.replay(desk, servers=4, within="20s", by="1h")
    charts = {name: chart for name, chart in period_charts(result).items() if chart}
    assert "p_loss by period" not in charts and "servers by period" not in charts

    _, simulated, observed = charts["service_level by period"].figure.axes[0].patches
    for steps, periods in (
        (simulated, result.periods),
        (observed, [each.observed for each in result.periods]),
    ):
        assert steps.get_data().values.tolist() == [
            each.metrics["service_level"].value for each in periods[8:17]
        ]

    cells = charts["arrivals by weekday"].figure.axes[0].collections[0].get_array()
    by_hour = np.bincount(((8 * 3600 + 37 + desk.arrivals) // 3600).astype(int), minlength=168)
    assert cells.filled(0).ravel().tolist() == by_hour.tolist()
