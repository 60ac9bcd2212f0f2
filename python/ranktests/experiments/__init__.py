"""What the columns of a table mean: times, replicates and groups.

Whatever the source, each sample has a name and some labels (``samples``), to which a sample sheet
adds (``sheet``). One set of labels gives the times (``timing``). Of the others, and of the words in
the names (``names``), some divide the samples into groups (``factors``), which the user must say
what to do with (``division``). ``load`` takes these steps, and evens out ``depth`` on request.
"""

from .depth import NORMALIZATIONS
from .load import Experiment, Group, Names, Where, load_experiment

__all__ = ["NORMALIZATIONS", "Experiment", "Group", "Names", "Where", "load_experiment"]
