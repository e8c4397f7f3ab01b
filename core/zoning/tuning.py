"""The thresholds and time shares of the zoning search. None of them can make an answer wrong."""

# Routes
LARGE_AREA = 20_000  # cells; in a smaller one, keeping the centre trees saves more than presolve
WHOLE_PROGRAM_CELLS = 16  # So few cells go straight into the published program.
SMALL_PROGRAM = 150  # variables; so quick that it is solved to the end, whatever the gap
SPARE_STEPS = 300  # Once within the gap, this many more steps often finish the proof.
SOLVER_GAP_SHARE = 0.9  # of the gap, since a solver's tolerances blur its edge
SIDE_SEARCH_GAP_SHARE = 0.25  # Several such gaps add up in one plan.

# Shares of the time that is left
ONE_ZONE_SHARE = 0.3  # for the best single zone, which only helps to bound several
TIE_SHARE, TIE_SECONDS = 0.5, 10  # for a courtesy: any plan with the best objective is right
SECOND_PASS_SHARE = 0.05  # of the progress bar, for weights that ran out of time in the first

# First zones
STARTS = 8  # centres to grow from; the bounds rank them so well that more seldom help
START_SLOPES = (1 / 32, 1 / 4, 32)  # of the range of values: a rich zone, a middle one, a disc
SCOUTS = 60  # centres to grow from where no spread guides the bounds
SCOUT_SLOPES = (0.0, 0.01, 0.025)  # of the range of values; a little spread avoids long tendrils
# Greedy growth cannot see past a poor cell, so it goes on to this many times the size, and the
# tree is then pruned.
OVERGROWTH = 4
MAX_PRUNED_CELLS = 600  # Pruning takes the square of this.
EXCHANGE_WIDTH = 150  # Beyond this many cells on either side, only the most promising are paired.
MOVE_WIDTH = 50  # the same for the neighbours of a plan in a pool, of which many are made
MAX_REASSIGNED_CELLS = 1_500  # The assignment of cells to zones takes cubic time.
RELOCATION_CENTRES = 60  # to try in each sweep over the zones; each costs a greedy zone

# The tree over the centres
LEAF_CENTRES = 64  # An 8 × 8 box has nearly the same candidates for all of its centres.
LEAF_ENTRIES = 2_000_000  # centres times candidates in such a leaf, which is 16 MB
FEW_ENTRIES = 25_000  # Any box with fewer is solved sooner than it is split.
SHIFT_BOUND_AFTER_LEAVES = (3, 40, 400)  # ever rarer, as the best zone then seldom changes
SHIFT_WORK_PER_CENTRE = 3_000  # additions; about what opening its boxes would cost
MAX_KEPT_CENTRES = 4_000_000  # over all trees; beyond this the oldest goes, to save memory
# The multiplier of a side condition, in octaves of the range of values. Beyond these, one of
# the two objectives no longer counts.
LOWEST_OCTAVE, HIGHEST_OCTAVE = -26, 14

# Bounds on one centre
MAX_STATES = 30_000  # of the knapsack; with more, a solver is quicker
MOAT_TRIES = 14  # of the pattern search, each a dual ascent; the program settles the rest
# Below the multiplier on size that suits a split zone, as shares of the range of values. A
# connected zone needs poorer cells, by an amount that depends on the map.
DISCOUNTS = (0.02, 0.07, 0.0, 0.15)
# For each cell by which a diversity constraint is broken, in multiples of a whole zone's gain.
DIVERSITY_PENALTY = 1e3

# Presolve
# Multipliers on size, as steps below the mean value that a zone needs. Each drops cells, which
# keeps the clusters of the next apart.
SIZE_MULTIPLIER_STEPS = (0.0, 0.15, 0.3, 0.6, 1.0, 1.6, 2.5)
MOAT_WORK_PER_CELL, MAX_MOAT_WORK = 12, 2_000_000  # With more, the clusters have run together.

# Several zones
MULTIPLIER_ROUNDS = 2  # The second has the better plan of the first as its target.
SLOPE_TRIES = 5  # halvings, which find the side condition's multiplier to a few percent
SMOOTHING_STAGES, STEPS_PER_STAGE = 6, 40  # Each stage smooths 2.5 times less than the last.
LEADERS_PER_ZONE = 40  # Only so many of the best centres are worth a dual ascent.
MAX_LIST_ENTRIES = 2_000_000  # over all candidate lists, which each step goes through
CENTRES_PER_ZONE = 4  # in the first program; it doubles while that is too few
