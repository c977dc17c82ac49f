"""Two units that deteriorate level by level: the model of Dohi, Zheng and Okamura, in general.

A unit with n levels fails at its (n - 1)th shock, and these modules call n - 1 its `steps`. While
both units work the system is in the interior of the lattice, and while one is in repair it is on an
edge.
"""
