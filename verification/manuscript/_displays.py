"""Displayed formulas, whose rows are numbered as amsmath does it."""

from verification.manuscript._lists import Lists
from verification.manuscript._prose import DISPLAYS
from verification.manuscript._spans import Part, Span
from verification.manuscript._tokens import Folder, keys

_NOT_FOLLOWED = ("numcases", "subnumcases", "empheq", "xalignat", "dgroup", "subeqnarray")


class Displays(Lists):
    def __init__(self, folder: Folder) -> None:
        super().__init__(folder)
        self._uncounted: set[Span] = set()  # rows that are to get no further number
        self.commands["\\\\"] = self._new_row

    def start_display(self, environment: str) -> None:
        """Does nothing for an environment that is no display."""
        if environment in _NOT_FOLLOWED:
            self.mistrust(["equation"], f"the environment {environment} is not known")
        elif environment.rstrip("*") in DISPLAYS:
            self.begin(Span(Part.DISPLAY))
            self._start_row()

    def _start_row(self) -> None:
        """A row without a number leaves its label to the next one."""
        row = self.scope.maps[0].get("row")
        if not row or row.number:
            row = Span(kind="Equation", parent=self.scope["span"])
            self.scope["span"].children.append(row)
        self.scope["row"] = self.scope["target"] = row
        self._uncounted.discard(row)
        if self.scope["environment"].endswith("*"):
            self._uncounted.add(row)

    def end_row(self) -> None:
        row = self.scope.maps[0].get("row")
        if row and row not in self._uncounted:
            self.step("equation")
            self._uncounted.add(self.numbered("equation", row))

    def _new_row(self) -> None:
        self.out.append("\\\\")
        name = self.scope.get("environment", "").rstrip("*")
        if "row" in self.scope.maps[0] and DISPLAYS[name] and name != "multline":
            self.end_row()
            self._start_row()

    def do_tag(self) -> None:
        self.stream.takes("*")
        row = self.scope.get("row") or Span()
        number, doubt = self.made(self.stream.argument())
        if number:
            row.number, row.doubt = number, doubt
        self._uncounted.add(row)

    def do_IEEEyesnumber(self) -> None:
        self._uncounted.discard(self.scope.get("row"))

    def do__displays(self) -> None:
        """Opens a group of displays with one label."""
        whole = self.scope["target"]
        whole.kind, whole.parent = "Equation", self.begin(Span(Part.DISPLAY))
        whole.parent.children.append(whole)

    def do_mathtoolsset(self) -> None:
        if "showonlyrefs" in keys(self.stream.argument()):
            self.mistrust(["equation"], "mathtools numbers only the equations that are cited")
