"""Pictures of results. Importing this gives them their ``plot``; matplotlib is loaded on use."""

from fcore.gsp.tree import GspTree
from fcore.model.drawable import draw
from fcore.model.errors import InfeasibleError
from fcore.model.flow import Flow
from fcore.model.solution import Solution
from fcore.model.tour import Tour
from fcore.plots.choices import plot_refusal, plot_solution
from fcore.plots.flows import plot_flow
from fcore.plots.tours import plot_tour
from fcore.plots.trees import plot_tree

draw.register(Solution, plot_solution)
draw.register(InfeasibleError, plot_refusal)
draw.register(GspTree, plot_tree)
draw.register(Flow, plot_flow)
draw.register(Tour, plot_tour)
