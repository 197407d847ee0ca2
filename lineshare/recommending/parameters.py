"""The settings of the search, each with its reason. A change to any of them changes seeded results."""

from dataclasses import dataclass


@dataclass(frozen=True)
class StartParameters:
    """Which designs the search begins from."""

    solve_time: float = 0.15
    """The part of the time limit for one steady-state search, of which at most two are slow."""
    solve_time_for_spread: float = 0.04
    """The same for each further plan beyond the paper's setting, which has no instant answers."""
    target_factors: tuple[float, ...] = (1, 0.99, 0.97, 0.93, 0.88)
    """Variation costs output, so plans for a tighter target are tried too."""
    budget_factors: tuple[float, ...] = (1, 0.7, 0.4)
    """Cheaper plans leave some of the budget for buffer places."""
    shared_parts: tuple[float, ...] = (0.15, 0.3)
    """Of each station's work. A balanced line gains from sharing that the steady state has no use for."""
    buffer_sizes: tuple[int, ...] = (0, 1, 2, 3, 5, 10)
    """Where places have a price. They thin out because each further place gains less."""
    units: int = 2_000
    """In the sample that they are screened on."""


@dataclass(frozen=True)
class NeighbourhoodParameters:
    """How a design is changed."""

    longest_chain: int = 3
    """Boundaries that change together, which carries work past stations that have no slack."""
    buffer_step_divisor: int = 4
    """A step is up to this fraction of a buffer, so that large buffers do not change place by place."""
    ample_buffer: int = 20
    """More places than this rarely shorten the cycle time."""


@dataclass(frozen=True)
class TourParameters:
    """The search."""

    units: tuple[int, ...] = (512,) * 8 + (1_024,) * 11 + (2_048,) * 2
    """For each tour, in each of eight replications. Short samples find the large gains."""
    warmups: tuple[int, int] = (512, 4_096)
    """The least and most before the whole line is traced. Until it has settled, bottlenecks do not show."""
    core: int = 4
    """Boundaries that are tried on one stretch, which shares the work of setting it up."""
    margin: int = 4
    """Boundaries on either side of them. A change is hardly felt further away."""
    gap: int = 2
    """Boundaries between two changes that are made together."""
    gap_for_places: int = 1
    """Less, since free places come in plenty, and most of them matter little."""
    deep: tuple[int, ...] = (4, 8, 12, 16)
    """The tours that also try changes which only pay together. Up to the first, two starts race."""
    near_miss: float = 0.004
    """A design that misses the target by this part can often be mended for less than it saves."""
    most_paired: int = 8
    """The gains on a stretch, and as many savings, that a deep tour tries in pairs."""
    offset_reach: int = 1
    """Boundaries on either side of a change of tasks, at which places may make up for it or pay for it."""
    most_offsets: int = 8
    """Such places. Later tours can go on from there."""
    hope: float = 2.0
    """Offsetting goes on while it would break even if places did this much better than the last one."""
    breadths: tuple[float, ...] = (1, 0.15, 0.07)
    """The part of the boundaries that may change at once, in turn. Many can undo each other's gain."""
    bisections: int = 6
    """Long runs in search of a rate."""
    corrections: int = 3
    """Long runs in search of the basket that uses up the slack."""
    most_for_trades: int = 100
    """Boundaries. On a longer line one extra gain is lost among the other changes, and not worth its runs."""
    overstatement: float = 1.5
    """About a change's effect on its stretch, over that on the whole line."""
    new_bottleneck: float = 0.005
    """A relative loss of this size counts double: it makes a bottleneck that no gain elsewhere relieves."""
    most_excess: float = 0.004
    """One change that overshoots the target by more than this part would spoil every basket that held it."""
    least_gain: float = 1e-4
    """Relative. A smaller one is more likely the sample's luck."""
    tours_per_rule: int = 6
    """After so many, the other rules are tried on the design."""
    tolerance_for_cost: float = 0.6
    """Of the loss that counts as negligible, the part that may go on sparing cost; the rest, on places."""
    time_for_places: float = 0.2
    """The part of the search's time that is kept for sparing free places."""
    most_trims: int = 12
    """Tours that only spare cost or free places, which are enough to reach every boundary several times."""
    idle_trims: int = 3
    """So many in a row without a saving end the trimming: one at each breadth."""
    units_for_trims: int = 1_024
    """A trim's loss must be told from none, which the long runs then check."""
    least_selection_units: int = 6_000
    """On the fast engines a long run can be long enough for a small margin below the target."""


@dataclass(frozen=True)
class SelectionParameters:
    """The longer runs that decide among the search's finds."""

    replications: int = 8
    """Enough for a standard error."""
    steps_per_replication: int = 750_000
    """So that a design takes about the same time on any line."""
    least_units: int = 500
    """A long line still has to fill and turn over."""
    most_warmup: int = 2
    """Times the units. A very long line must still get enough runs."""
    most_units: int = 50_000
    """On a short line, more would resolve differences that no plant could notice."""
    starts: int = 8
    """From along the starts' trade-off of cost and cycle time, so that there are alternatives to show."""
    near_misses: int = 2
    """Cheaper designs that reach the target but not its margin. They may meet it in the confirmation."""
    standard_errors: float = 1.65
    """The margin below a target with which the confirmation meets it 19 times in 20."""
    most_variance_ratio: float = 4.0
    """Of the confirmation to these runs. A very short confirmation must not make the design dear."""
    most_brief_steps: tuple[int, int] = (50_000_000, 10_000_000)
    """In a long run that takes some hundredths of a second, on the fast engines and on the general one."""


@dataclass(frozen=True)
class ConfirmationParameters:
    """The time that is set aside for the last runs."""

    least_seconds: float = 0.1
    """For the statistics and the wording."""
    seconds_per_step: tuple[float, ...] = (4e-9, 8e-9, 2.5e-8)
    """About twice what a step takes: on a plain line, with several operators or stops, and with faults."""
    most_time: float = 0.4
    """Of the time limit, so that the search keeps the larger part."""
    brief_steps: int = 20_000_000
    """For the run that is made if time is up: few enough that nobody waits for it."""
    growth: int = 4
    """Of the units, for a second run where the first cannot tell whether the target is met."""
    steps_per_untabled_draw: int = 15
    """A time that NumPy draws, for want of a table, costs about this many steps."""


@dataclass(frozen=True)
class RecommendParameters:
    """All of the settings."""

    starts: StartParameters = StartParameters()
    neighbourhood: NeighbourhoodParameters = NeighbourhoodParameters()
    tours: TourParameters = TourParameters()
    selection: SelectionParameters = SelectionParameters()
    confirmation: ConfirmationParameters = ConfirmationParameters()
