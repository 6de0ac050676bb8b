import re

import pytest

from localforecast.textbook.sliders import STATIC_SWITCH, Control, slider
from localforecast.textbook.style import panels


def draw(slope, level=0):
    figure, (ax,) = panels(height=1)
    ax.plot([0, 1], [level, level + slope])
    ax.set_ylim(0, 5)
    return figure


def test_the_live_slider_redraws(monkeypatch):
    monkeypatch.delenv(STATIC_SWITCH, raising=False)
    handle, picture = slider(draw, Control("slope", [1, 2], 1), alt="A line").children
    before = picture.value
    handle.value = 2
    assert picture.value != before


def test_the_static_slider_stores_a_frame_for_each_setting(monkeypatch):
    monkeypatch.setenv(STATIC_SWITCH, "1")
    controls = Control("<b>", [1, 2], 2), Control("level", [0, 1, 2], 0)
    html = slider(draw, *controls, alt='"A" line').data
    assert len(set(re.findall('src="([^"]+)"', html))) == 6
    assert html.count(" hidden>") == 5
    assert "<b>" not in html
    assert '"A"' not in html


@pytest.mark.parametrize("switch", ["", "1"])
def test_an_error_in_the_drawing_is_not_swallowed(monkeypatch, switch):
    monkeypatch.setenv(STATIC_SWITCH, switch)
    with pytest.raises(ZeroDivisionError):
        slider(lambda value: 1 / value, Control("x", [0, 1], 0), alt="")
