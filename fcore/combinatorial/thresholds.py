"""Every tuning constant of the combinatorial engine's Python code, with the benchmark that set it.

None bears on what is optimal. The few that kernels compile in stand at the top of their files.
"""

# Routes

# Pricing solves two to four times. It pays on graphs with at least so many edges, and so many
# for each first candidate (dense.Dense).
FEWEST_PRICED_EDGES = 3000
EDGES_PER_CANDIDATE = 14
# The simplex prices a shorter list of edges between two sides sooner itself (hunt.py).
FEWEST_PRICED_FLOW_EDGES = 200_000
# Below this, the weighted search is about as quick on equal weights, and a batch's compiled loop
# breaks ties as a single solve does (shapes.Shapes).
FEWEST_UNWEIGHTED_EDGES = FEWEST_PRICED_EDGES
# The search augments one unit at a time. Past this many passes over the graph, solving the
# relaxation as a flow first is quicker, and keeps the time independent of the degrees
# (shapes.Degrees).
MOST_COLD_EFFORT = 4
# The same goes for a search that drags on, as when ties keep most of the graph
# in one tree. It gets this many passes, which cost about as much as the relaxation (shapes.Shapes).
COLD_PASSES = 64
# On a weighted bipartite form this sparse, the search is several times quicker than the flow core
# when it finishes early, and cheap to give up when it does not (shapes.Shapes).
SEARCHED_EDGES_PER_VERTEX = 8
BIPARTITE_EFFORT = 4
BIPARTITE_PASSES = 16
# On larger graphs Python's overhead is lost in the solve, and pricing or the flow core may beat
# the compiled loop of a batch (standard.BatchThreads).
MOST_LOOP_EDGES = 2**14
# Likewise for a flow (small_grids in field.flows). Its compiled job has room for no more, and
# gives the simplex so many steps for each.
MOST_JOB_ARCS, JOB_WORK = 2**12, 2500

# Repairs (field.Field: dropouts, struck_pairs and ranking)

NEAR_EDGES, SAMPLED_SLACKS = 1, 2048  # the edges a vertex that are looked at first, by a sample
REPAIR_ATTEMPTS = 4
# A region first holds so many vertices around each fault, or so many times those before a hub.
FIRST_STEPS, FIRST_MARGIN = 256, 2
RIM_ROUNDS, RIM_STEPS = 4, 128  # in which it grows only around the vertices that stood in the way
REGION_GROWTH = 4
REGION_DIVISOR = 4  # a region of more than this part of the vertices might as well be all
REPAIR_PASSES = 32
# Up to this size, ranking restarts the search on all edges instead of finding a region.
MOST_RESTARTED_EDGES = 20_000

# The flow core (flow_core.FlowCore)

# With more arcs a vertex than this, a feasible flow is first sought on a sample of them, and
# from so many vertices on cost scaling goes first, as it works on few of the arcs.
DENSE_ARCS_PER_VERTEX, MOST_DENSE_VERTICES = 16, 4000
SAMPLE_SURPLUS = 2.0
# Budgets of the first round, in steps for each arc and vertex (hunt.py flow, --scale 1 and 12).
# A primal step takes about 2 ns and the others 8. Cost scaling's is for each phase, and the primal
# method's is more below PRIMAL_VERTICES.
DUAL_WORK, PRIMAL_WORK, SCALING_WORK = 200, 500, 1000
PRIMAL_VERTICES, TURN_GROWTH = 2**17, 3
# On so deep a network the primal method gets this much more; on a large one after a short probe.
DEEP_STEPS, DEEP_WORK, PROBE_WORK = 25, 3500, 200
# The dual simplex goes first on so many arcs, if this share of their capacities bind.
FEWEST_DUAL_ARCS, BINDING_SHARE = 70_000, 0.25
HUB_SHARE = 1 / 16  # of all supplies and demands, from which on a vertex is a hub

# Assignment (dense.Matrices)

# Plain shortest paths beat the auctions up to so many rows, and mostly on an oblong matrix, where
# they get so many readings of it. Of a wide one they hold only a few columns.
MOST_PATH_ROWS, PATH_READINGS = 1000, 32
WIDE_RATIO, FEWEST_WIDE_COLUMNS = 4, 512
# After so many tries the auctions give them a turn, of so many times their own work.
TRIES_BEFORE_PATHS, PATH_WORK_RATIO = 3, 4
FIRST_TRY, LATER_TRIES, FIRST_AUCTION = 3, 2, 5  # budgets, in readings of the whole matrix
SMALL_BUDGET = 2**16  # a reading counts as at least so many entries
STEP_RATIO = 6  # between one auction and the next
AUCTIONS_BEFORE_TRYING = 3
FINEST_UNIT, LAST_STEP = 1024, 16  # parts of a weight, and the step in them that ends the auctions
MOST_COLUMNS_PER_ROW = 16  # beyond this, an auction is mostly a contest for the spare columns

# Candidates for pricing (dense.Dense and dense.MatrixDegrees)

SAMPLED_EDGES = 256  # that stand for all in the estimate of weights and capacities
SPARE_SHARE, SPARE_EDGES = 0.3, 7  # what a vertex lists beyond the edges it needs
WELL_SPREAD, MOST_GUESSES = 0.65, 8
SELECTIVE = 0.25  # edges needed per vertex
FITTING_PASSES = 3
SAMPLED_ORDER = 500  # at most: the order of the assignment that gives rough duals
SAMPLED_PART = 5  # and for a matrix at most its own order over this
# After the first round a vertex adds fewer edges, but twice as many each time all of them gain.
LATER_QUOTA_DIVISOR = 4
# A round adds at most so many edges, which matters when only a few vertices get one.
ADDED_PER_NEEDED, FEWEST_ADDED = 40, 1000
# Each infeasible round doubles every quota for the next, up to this total (subjects.TwoSets).
MOST_HASTY_PICKS = 2**22
# A general graph is solved whole after so many infeasible rounds, and as many more as would hold
# this share of its edges at the size of the first (shapes.Shapes, staircase).
SURE_FAILURES, FAILED_SHARE = 4, 0.25

# Points (dense.Pairing and subjects.TwoSets)

LEAF_POINTS_AN_AXIS, MOST_LEAF_POINTS = 12, 64  # boxes prune less as the dimension grows
# Two sets start from a solve on clusters of up to so many points, if near neighbours have no room
# for this share of what is asked of them, or in up to five dimensions for several times as much.
CLUSTER_POINTS, MOST_CROWDING = 6, 0.03

# Transport problems (field.Field)

MERGED_LINES, LINE_FEATURES = 5, 8  # in a group; the entries by which lines are compared
TRANSPORT_EDGES, TRANSPORT_SHARE = 4, 2  # listed at first; and for each edge needed
UNLIKE_SHARE = 0.7  # of the lines' variance, by which they may differ from their leaders

# Clusters of points (dense.Pairing and dense.PointProblems)

# A point is in the cluster of a near point if it is within this many times that point's own
# distance to its farthest pick.
CLUSTER_REACH = 2
CLUSTER_NEIGHBOURS, WAYS_OUT = 10, 3
MOVING_WORK = 14  # distances per point, for each move of the ends of the bridges
