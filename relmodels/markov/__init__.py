"""Repairable systems: Markov chains, the load-sharing pair and the deteriorating lattice."""

from relmodels.markov.chain import MarkovChain
from relmodels.markov.lattice.model import Lattice
from relmodels.markov.lattice.repair import Deterministic
from relmodels.markov.load_sharing import LoadSharing

__all__ = ["Deterministic", "Lattice", "LoadSharing", "MarkovChain"]
