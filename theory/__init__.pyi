# The public names of sojourn.theory. __init__.py imports each when it is first used.

from .markov.birth_death import BirthDeath as BirthDeath
from .markov.chains import MarkovChain as MarkovChain
from .markov.erlang import erlang_b as erlang_b
from .markov.erlang import erlang_c as erlang_c
from .mg1.queue import MG1 as MG1
from .networks.operational import OperationalLaws as OperationalLaws
from .networks.operational import littles_law as littles_law
