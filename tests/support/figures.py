"""Reading back what a chart draws."""

import io
from xml.etree import ElementTree

import matplotlib
import numpy as np


def drawn(figure, name):
    return figure.findobj(lambda artist: artist.get_gid() == name)


def points(figure, name, index=0):
    return np.array(drawn(figure, name)[index].get_data(), dtype=float)


def words(figure):
    picture = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(picture, format="svg")
    return [
        "".join(each.itertext()) for each in ElementTree.fromstring(picture.getvalue()).findall(".//{*}text")
    ]
