"""What one example is, and the words for it in reports. A figure means something else for each kind."""

from enum import StrEnum


class ExampleKind(StrEnum):
    """A single flash, a picture that is known to show an average, or any other picture, which may show either."""

    FLASH = "flash"
    AVERAGE = "average"
    PICTURE = "picture"

    @property
    def plural(self) -> str:
        """The words for several, each of which is scored by itself."""
        return "single flashes" if self is ExampleKind.FLASH else f"{self}s"

    @property
    def auc(self) -> str:
        """The name of the AUC over such examples."""
        return "single-flash AUC" if self is ExampleKind.FLASH else f"AUC of {self.plural}"

    @property
    def together(self) -> str:
        """The heading for how many of an oddball task's examples are judged at once."""
        return "Flashes averaged" if self is ExampleKind.FLASH else f"{self.plural.capitalize()} taken together"

    @property
    def for_each_code(self) -> str:
        """The heading for how many of a speller's examples each code of a letter has."""
        return "Repetitions" if self is ExampleKind.FLASH else "Pictures for each code"
