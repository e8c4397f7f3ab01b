"""The thresholds and time shares of the site search. None of them can make an answer wrong."""

# Shares of the time that is left
HMSL_SHARE = 0.6  # where a proof follows; on a nearly flat map HMSL would take it all
FIRST_SITES_SHARE = 0.5  # for heuristics and reparametrisations, so that the proof has as much
CONNECTED_SHARE = 0.5  # for sites in one piece, where those in several are allowed too

# First sites
STARTS = 4  # of HMSL's sites to improve; the later ones mostly overlap these
ANNEALED_FROM = 80  # cells; a smaller site is found sooner by the proof
COPIES, SWEEPS = 6, 500  # They anneal in one array, for well under a second.
MOVE_WIDTH = 50  # cells on either side of an exchange, for the neighbours of a site in a pool

# Bounds
# Of the perimeter's cost, paid by each reparametrisation. The lower suits ragged sites, and the
# higher compact ones.
PAID_SHARES = (0.35, 0.8)
TOTAL_VARIATION_STEPS = 30  # Any number is valid, and value moves about a cell in each.
EXACT_CELLS = 12_000  # Selecting from a larger box is slower than bounding it from tiles.
TILE = 16  # cells a side; a box is rounded out to whole tiles
MULTIPLIERS = 48  # on size, for which tiles are summed; each takes 8 bytes a tile

# Branch and bound
LOOSE = 4  # A node whose boxes differ by no more rows and columns goes to the solver.
MOST_CELLS = 2500  # in a program that is worth relaxing before the box is exact
NODES = 200  # for a program whose box is not yet exact; splitting the box is then quicker
SPARE_SOLVES = 30  # Once within the gap, this many more often finish the proof,
CHEAP_PROOF_CELLS = 100  # for a site of at most this size.
FIRST_CELLS = 6  # times the size, in the first program for a site in pieces; it then triples
DISCONNECTED_NODES = 500  # for each such program but the last, since a wider one follows
