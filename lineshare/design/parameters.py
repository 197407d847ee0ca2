"""What can be tuned in a solve, and why it stands where it does. None of it changes a proven figure."""

from dataclasses import dataclass, replace
from typing import NamedTuple, get_args

from lineshare.model.solve import Method

LAST_GROWING_EFFORT = 40
"""Each step of effort about doubles an engine's work. By this one, time or memory is the limit anyway."""


@dataclass(frozen=True)
class TimeParameters:
    """How the time limit is divided. The parts are fractions of it."""

    checking_seconds_per_task: float = 3e-5
    """Kept back, so that checking and writing out a large plan also ends within the limit."""
    most_for_checking: float = 0.5
    """A very short limit still leaves something to search with."""
    most_for_loading: float = 0.25
    """Loading a solver takes about a second, but a kernel's first use compiles it, which is not charged."""
    for_balanceable: float = 0.05
    """Whether the ideal can be reached is a side question, and must not starve the goal."""
    kept_for_hindrance: float = 0.05
    """Kept from the search, to find out which restriction of a real line holds its plan back."""
    most_for_hindrance: float = 0.15
    """That is a side question too, so an answer that is ready waits little for it."""
    for_nearest_plan: float = 0.4
    """Where a real line is proven to have no plan. The rest goes to finding the few restrictions at fault."""
    for_cheaper_plans: float = 0.03
    """The most for each look at whether a far cheaper plan is about as fast."""
    for_staying: float = 0.25
    """Kept, after an absence, to bring people back to their stations. It may take twice that."""
    for_each_trial: float = 0.1
    """One request with some restrictions dropped. If it stays open, the other trials must still have time."""
    seconds_for_a_first_plan: float = 0.5
    """A first plan is sought for this long after the limit or a cancel, so that there is an answer."""
    for_ties: float = 0.15
    """Kept for the goal's second figure, so that a fast plan is not needlessly dear."""
    for_purchases: float = 0.5
    """Kept instead where a count is within one of its bound, and machines or training must be paid for."""
    for_ties_on_a_new_line: float = 1 / 30
    """A new line has nothing to disturb, so its answer should not wait for the cheapest of equal plans."""
    seconds_for_a_pass: float = 1e-5
    """For each task and station. Ties get this much at least: a search cut sooner would find nothing."""


@dataclass(frozen=True)
class SearchParameters:
    """Which questions the goals ask."""

    efforts_for_balanceable: int = 5
    """An ideal that a few cheap rounds do not settle is left to the goal's own search."""
    sketch: tuple[float, ...] = (0, 1 / 4, 1 / 2, 1 / 16, 1 / 8, 3 / 4)
    """Where a frontier is tried first, from its fastest cycle time to its slowest. Points crowd near 0."""
    extra_effort_for_sketch: int = 2
    """The sketch has few points, so each can have more effort than the points of the full walk."""
    patience: int = 2
    """Open questions that a bisection accepts in a round before it tries for the smallest gain."""
    most_counted_down: int = 6
    """With a smaller gap, all time goes to one person fewer than the best plan has, which is its start."""
    rounds_per_cost_bisection: int = 3
    """The engines minimise cost themselves. Lower budgets mostly raise the bound, so few rounds try them."""
    least_gain_worth_naming: float = 0.005
    """A restriction that costs less than this part of the figure is not what holds a line back."""
    efforts_for_hindrance: int = 3
    """A gain that dropping a restriction brings only after a long search may be the search's own."""
    growth_of_guessed_count: float = 1.25
    """How fast a count rises until a quick pass finds a plan. A bisection wins the excess back."""
    station_counts_kept: int = 6
    """A bisection returns to few counts, and each holds its engines' tables in memory."""
    capacities_kept: int = 8
    """The same for cycle times, each with its linear bound and its annealed balance."""
    least_turn: int = 200_000
    """Tasks times stations, doubled for each step of effort. Below it a pass of the tree search takes some
    hundredths of a second, and settles most questions before another engine has loaded."""
    most_shared_in_a_balance: float = 0.1
    """As a part of the stations. With more shared tasks, bin packing neither bounds nor finds good plans."""
    rounds_for_staying: int = 8
    """That search seldom ends in a proof, and an answer that is ready should wait little for it."""
    most_new_tasks: int = 100_000
    """Pairs of a worker and a task, to each of which it gives a price."""
    most_skills: int = 10_000
    """Pairs of a worker and a task that they can do. The bound's linear program then takes a moment."""
    bisections_of_bound: int = 8
    """In one round, for the cycle time that bin packing rules out. Each takes a linear program."""


@dataclass(frozen=True)
class GreedyParameters:
    """The greedy fill."""

    least_useful_room: float = 1e-7
    """As a part of a station. Less room than this is rounding, and not worth a shared task."""
    bisections: int = 6
    """Brings the first plan within a 64th of the first gap; other engines do better from there."""
    growth: float = 3.0
    """How fast the cycle time rises until a fill succeeds. Steep, since the bisections win it back."""


@dataclass(frozen=True)
class CutParameters:
    """The dynamic program."""

    first_width: int = 8
    """Cuts kept for each criterion at a station, at no effort: enough for a quick guess."""
    first_cuts: int = 10_000
    """Where the program is exact it starts with this many over the line, so small lines take one pass."""
    most_cuts: int = 2_000_000
    """Over the whole line; this bounds the memory."""
    last_effort_as_heuristic: int = 2
    """With a free order it proves nothing, so later rounds go to the engines that can."""


class Style(NamedTuple):
    """How a pass of the tree search judges partial plans, besides by their idle time."""

    priority: str
    """Which tasks a station tries first: those with the longest `time`, or the longest `tail`."""
    size_merit: float
    """For placing long tasks, which pack badly later."""
    tail_merit: float
    """For placing tasks that hold up much work."""
    filler_cost: float
    """For using up short tasks, which later stations may need to fill their gaps."""
    weight_merit: float
    """For placing tasks that weigh more in the linear bin-packing bound than their time says."""
    thrift: float
    """The weight of spending the whole budget, against that of using up all idle time."""


@dataclass(frozen=True)
class TreeParameters:
    """The tree search. A node is one decision to take or skip a task at a station."""

    styles: tuple[Style, ...] = (
        Style("time", 0.05, 0.0, 0.0, 0.9, 16.0),
        Style("tail", 0.0, 0.05, 0.0, 0.5, 1.0),
        Style("tail", 0.005, 0.0, 0.0, 0.9, 4.0),
    )
    """No style suits every line, so they take turns."""
    first_width: int = 4
    """The beam at no effort. Easy questions, which are most, then cost next to nothing."""
    most_bytes: int = 200_000_000
    """For the beam and its history, so that several searches fit on a small machine."""
    lag_of_other_end: int = 3
    """The end that found the last plan tends to find the next. The other may be this many efforts behind."""
    part_for_other_end: float = 0.2
    """It widens until it has had this part of the first end's nodes, for it may hold a quick proof."""
    first_effort_with_restarts: int = 5
    """From here a restart is narrower than the round's own pass, and easy questions are out of the way."""
    effort_of_restarts: int = 3
    """Of the narrowest. A wider kind joins in every second round."""
    part_for_restarts: float = 0.7
    """Of the first end's nodes. Restarts find plans, but delay proofs."""
    part_for_restarts_that_pay: float = 3.0
    """The same, once a restart has found a plan that the wider passes had missed."""
    filler_costs_of_restarts: tuple[float, float] = (0.02, 0.2)
    """The range that they draw from. The best cost differs from line to line."""
    noise_of_restarts: float = 0.5
    """Enough to make each save other fillers."""
    most_heaps: int = 4
    """Plans with more shares left compete apart, or early spenders would crowd them out."""
    first_nodes_per_plan: int = 1_000
    """A station can be filled in too many ways to try all; the first ones tried are the likeliest."""
    growth_of_nodes: float = 1.4
    """For each step of effort. Below 2, since the beam doubles too."""
    most_nodes_per_plan: int = 20_000_000
    """The clock is not read within one plan, so this bounds the wait after a cancel."""
    patience: int = 20
    """A plan with no successor yet may take this many times its nodes, rather than drop out."""
    most_nodes_of_patience: int = 1_000_000
    """Patience ends here, unless the plan's own nodes are more."""
    nodes_between_looks_at_the_clock: int = 2_000_000
    """Often enough for a prompt stop, and seldom enough that leaving the kernel costs nothing."""
    least_idle: float = 0.01
    """As a part of a station. Keeps cost and shares in the score when there is no idle time to spend."""


@dataclass(frozen=True)
class PackingParameters:
    """The linear bin-packing bound."""

    most_tasks: int = 2_000
    """The conflicts of tasks take memory and time that grow with the square of their count."""
    most_tasks_at_a_station: int = 16
    """Shorter tasks get no weight. They fill gaps, so they slow the program and seldom raise its bound."""
    work_per_turn: float = 20.0
    """Lets the program finish in its first turn where tasks are long, which is where it helps."""
    most_time_in_vain: float = 0.12
    """As a part of the time limit. With short tasks the program is slow, and ends at the total work."""
    most_time: float = 0.3
    """The same, for one that has risen above the total work."""
    smoothing: float = 0.8
    """The part of the best weights in those that are tried next. The duals alone swing widely."""
    precision: float = 1e-4
    """In stations. What the weights fall short by is slack that the tree search cannot prune."""
    tilt: float = 0.01
    """How much more the tasks at one end count, to choose among the best weights without giving much up."""
    bits_of_room: int = 10
    """The knapsack's table of bounds tells this many bits of a station's room apart."""
    nodes_per_task: int = 20_000
    """For the sets that one task leads. Past it the table's bound stands in, which is valid but weaker."""
    most_seconds: float = 1.0
    """For one solve, during which a cancel is not noticed. A program that takes longer is given up."""


@dataclass(frozen=True)
class AnnealingParameters:
    """Annealing. Temperatures are in the merit of a full station."""

    moves_when_leading: float = 16.0
    """For each unit of a turn (see `least_turn`). Most of the time, while annealing finds the best plans."""
    moves_otherwise: float = 1.0
    """A small part of the time, until it finds a plan and after the tree search has beaten it."""
    widths: tuple[int, ...] = (2_000, 100, 100)
    """The stations of a window, by turns. Wide ones let tasks travel; narrow ones keep each local gain."""
    first_moves_per_task: int = 300
    """Enough for a plan within a few percent."""
    growth_of_moves: float = 1.5
    """From sweep to sweep along the line."""
    most_moves_per_task: int = 10_000
    """Beyond this, more windows gain more than slower cooling."""
    hottest: float = 0.06
    """Hot enough to take stations apart, and not so hot that many more are needed."""
    coldest: float = 0.008
    """Below this hardly a station falls away."""
    temperatures: int = 30
    """The steps from one to the other. The clock is read after each."""
    spare_stations: float = 0.03
    """Empty ones for each of a window's own, through which tasks can regroup."""
    shifts: float = 0.125
    """The part of the moves that shift a whole station. They are slower, and gain nothing by themselves."""
    longest_shift: int = 8
    """In stations. A shift takes time for each one that it passes."""


@dataclass(frozen=True)
class BeamParameters:
    """The beam search. Its width is the count of partial plans kept at each station."""

    first_width: int = 64
    """A pass is cheap, and one that drops no plan is a proof, so it starts wide."""
    most_width: int = 20_000
    """Bounds the memory, together with `children_per_plan`."""
    children_per_plan: int = 10
    """The next station's plans are thinned whenever there are this many times the width."""
    most_options: int = 200
    """To staff one station. A pass tries each of them for each partial plan."""
    width_of_a_guess: int = 8
    """A guess must keep plans that have used few operators, and plans that have used many."""
    most_times_the_even_part: int = 2
    """Of the operators, for one station in a guess. The search goes on to try any count."""
    most_work_of_a_guess: int = 50_000
    """Its width, times a station's options, times the tasks and stations. This takes a tenth of a second."""


@dataclass(frozen=True)
class Weights:
    """The penalty on a station's excess, in temperatures for an excess as large as a mean block."""

    first: tuple[float, float]
    least: float
    """As a part of the first."""
    rise: float
    falls: tuple[float, float]


@dataclass(frozen=True)
class LocalSearchParameters:
    """The local search. Work is counted in moves tried and stations weighed.

    Each anneal draws its settings from the ranges.
    """

    seed: int = 0
    first_work_per_block: float = 300.0
    """A turn at no effort takes about as long as it does to find the shares of its plan."""
    part_for_fresh_starts: float = 0.3
    """Of each turn. It costs a long line some progress, and saves a short one from a poor plan."""
    most_work: float = 5e6
    """For one anneal, during which a cancel is not noticed."""
    most_cells: int = 12_000_000
    """In its tables. This bounds the memory, and the wait while they are filled."""
    widths: tuple[float, float] = (3, 1.5)
    """From so many stations to this part of the line. Wide ones let work travel; narrow ones keep gains."""
    work_per_block: tuple[float, float] = (500, 20_000)
    hottest: tuple[float, float] = (0.2, 0.8)
    """In usual costs of a move. Hotter anneals lose the line as it stands, and take long to find it again."""
    cooling: float = 0.25
    """The last temperature over the first."""
    with_costs: Weights = Weights((30.0, 30.0), 1 / 300, 1.1, (0.99, 0.999))
    """With these, a station has an excess for a tenth of the time at first, and a hundredth at the end."""
    without_costs: Weights = Weights((40.0, 250.0), 0.85, 1.02, (0.998, 0.998))
    """Nothing else then holds a plan together, so light weights would lose all that it has gained."""
    epoch: float = 2.0
    """The moves for each block between two changes of the weights."""
    far_dearer: float = 10
    """Where purchases cost this many times a usual move, every other anneal is as hot as they need."""
    most_trials: int = 200
    """Of who can be spared, where a plan has too many people."""
    parts_for_relaxation: tuple[float, float] = (0.1, 0.7)
    """Of the time so far: as a rule, and while the simple line's last plan was accepted."""
    most_choices_of_a_small_line: int = 150
    """Tasks times slots. CP-SAT settles most such lines before a kernel has loaded."""
    first_effort_on_a_small_line: int = 2
    lag_behind_the_tree: int = 1
    """Steps of effort, on a simple line. It finds cheaper plans for long lines, but delays the proofs."""


@dataclass(frozen=True)
class GuessParameters:
    """The first plan of a real line."""

    factors: tuple[float, ...] = (1.1, 1.5, 3.0, 10.0)
    """Multiples of the ideal at which a first plan is tried. Most lines have one at the first."""
    bisections: int = 4
    """Bring a first plan within a few percent of the best in its order; the search does better from there."""


@dataclass(frozen=True)
class WorkerParameters:
    """The search for lines whose times depend on the worker."""

    cautions: tuple[float, ...] = (0.35, 0.15)
    """How much a task that is left counts at its second quickest worker's time, by turns. The quickest may
    never be at a station that can take it."""
    lag_of_shares: int = 3
    """Steps of effort, for the shares of workers who have their places. Most time must go to the balance."""
    lag_of_free_sharing: int = 6
    """The same for sharing and placing workers in one pass, which is slow."""
    lag_of_cp_sat: int = 2
    """The same for CP-SAT with shares, which gets far less done than on the balance."""
    effort_of_a_guess: int = 2
    """Takes a few milliseconds on a line of ordinary size."""
    first_width: int = 4
    """The beam at no effort. It doubles with each step."""
    nodes: int = 1_500
    """For one worker at one station. The best loads come early, so a wider beam gains more."""
    most_bytes: int = 200_000_000
    """For the beam."""
    most_cells: int = 100_000
    """Tasks times workers. On a larger line one pass takes longer than a whole local search."""
    nodes_between_looks_at_the_clock: int = 5_000_000
    """Often enough for a prompt stop."""
    most_on_a_chain: int = 20
    """Workers. The exact search has a figure for every set of them."""
    first_labels: int = 1_024
    """Its partial plans at a station, at no effort. Near the least cycle time there are seldom more."""
    most_labels: int = 65_536
    """A cancel is not noticed within a station."""


@dataclass(frozen=True)
class CpSatParameters:
    """CP-SAT. A choice is one task in one slot."""

    head_start: int = 7
    """Steps of effort, where it has no rival to take turns with."""
    seconds_at_no_effort: float = 0.001
    """Doubles with the effort, which keeps CP-SAT's turn about as long as its rival's."""
    seconds_per_choice: float = 1e-4
    """What building and presolving take. A model that would use up its turn on that is not built."""
    most_choices: int = 20_000
    """The model is built in Python, where a cancel is not noticed; this bounds that wait and the memory."""
    most_options: int = 500
    """The same, for the ways to staff the stations."""
    most_models: int = 32
    """In one turn. Each choice of stations to stand empty is a model of its own."""
    linearizations: tuple[int, ...] = (0, 0, 1)
    """CP-SAT's `linearization_level`, by turns. The shares' large coefficients make its linear relaxation
    slow, so most rounds go without; but some proofs, such as those by counting, need it."""
    poll_seconds: float = 0.05
    """How soon a running solver notices a cancel."""


@dataclass(frozen=True)
class Parameters:
    """All that can be tuned in a solve."""

    methods: frozenset[Method] = frozenset(get_args(Method))
    """The methods that may be used. Leave some out to check or time the others on their own.
    Without `run_formula` the shares come from the linear program, which nothing can replace."""
    time: TimeParameters = TimeParameters()
    search: SearchParameters = SearchParameters()
    greedy: GreedyParameters = GreedyParameters()
    cuts: CutParameters = CutParameters()
    tree: TreeParameters = TreeParameters()
    packing: PackingParameters = PackingParameters()
    annealing: AnnealingParameters = AnnealingParameters()
    beam: BeamParameters = BeamParameters()
    local_search: LocalSearchParameters = LocalSearchParameters()
    guess: GuessParameters = GuessParameters()
    workers: WorkerParameters = WorkerParameters()
    cp_sat: CpSatParameters = CpSatParameters()

    def without(self, method: Method) -> "Parameters":
        """The same, with one method fewer."""
        return replace(self, methods=self.methods - {method})


DEFAULT_PARAMETERS = Parameters()
UNEXPLAINED = replace(
    DEFAULT_PARAMETERS,
    time=replace(DEFAULT_PARAMETERS.time, kept_for_hindrance=0, most_for_hindrance=0, for_cheaper_plans=0),
)
"""For plans whose explanations nobody reads."""
