"""Children of the selected flame, bred by another process, to be tried one after another."""

from __future__ import annotations

from collections.abc import Mapping

from gpufractal.scene.scene import Scene
from gpufractal.viewer.background.messages import Bred, Breeding, Failure
from gpufractal.viewer.background.processes import Link
from gpufractal.viewer.exploring.explorer import Explorer
from gpufractal.viewer.exploring.selection import Selection

BROOD = 9


class Nursery:
    """The brood stays while its children are tried, and is replaced after any other change."""

    def __init__(self, explorer: Explorer, selection: Selection) -> None:
        self._explorer, self._selection = explorer, selection
        self.strength = 0.5
        self.kinds: tuple[str, ...] = ()  # of mutation; none stands for all
        self.mate: Scene | str | None = None
        self.children: list[Bred] = []
        self.failure = ""
        self._order: Breeding | None = None
        self._family: list[tuple[object, int | None]] = []  # the parent, and the children tried
        self._former: Mapping[str, object] = {}
        self._seed = self._serial = 0
        self._asked = False
        self._link: Link | None = None

    @property
    def tried(self) -> int | None:
        """The child that the selected flame is now."""
        traits = self._traits()
        return next((child for known, child in self._family if known == traits), None)

    def tend(self, resting: bool = True) -> None:
        """Call this while the brood is in sight. A new one begins only once the hand rests."""
        order, traits = self._order, self._traits()
        wishes = (self.strength, self.kinds, self.mate, self._seed)
        is_kin = any(known == traits for known, _ in self._family)
        if not (
            order and is_kin and wishes == (order.strength, order.kinds, order.mate, order.seed)
        ):
            self.children, self.failure, self._order = [], "", None
            if not resting:
                return
            self._serial += 1
            selection = self._selection
            keeps_view = selection.layer is not None and not selection.overrides("view")
            self._order = Breeding(self._serial, selection.scene, *wishes, keeps_view)
            self._family, self._former = [(traits, None)], {}
        if len(self.children) < BROOD and not (self._asked or self.failure):
            explorer, self._asked = self._explorer, True
            self._link = self._link or Link("background.breeder", None, explorer.wake)
            self._link.post("order", self._order)

    def more(self) -> None:
        """Breed anew, from the flame as it is now."""
        self._seed += 1

    def adopt(self, index: int) -> None:
        """Make the flame one of the children. What its siblings changed goes back."""
        child = self.children[index]
        if self._selection.put({**self._former, **child.changes}):
            self._former = {**self._former, **child.former}
            self._family.append((self._traits(), index))

    def update(self) -> bool:
        """Take in what has arrived; return whether there was anything."""
        arrivals = self._link.arrivals() if self._link else []
        for message in arrivals:
            self._asked, serial = False, self._order and self._order.serial
            if isinstance(message, Bred) and message.serial == serial:
                self.children.append(message)
            elif isinstance(message, Failure) and message.fatal:
                self.close()
                self.failure = "The breeding process ended unexpectedly; More starts another"
            elif isinstance(message, Failure) and message.serial == serial:
                self.failure = message.message
        return bool(arrivals)

    def close(self) -> None:
        if self._link is not None:
            self._link.close()
        self._link, self._asked = None, False

    def _traits(self) -> object:
        scene = self._selection.scene
        return self._selection.layer, scene.system, scene.color, scene.image.seed
