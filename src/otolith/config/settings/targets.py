"""The settings that say how hard a stock is fished in one projected year."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from otolith.config.settings.section import Section, setting

Amount = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(ge=0, le=1)]

FValue = Amount | str
SsbValue = Positive | str
MetIn = Literal["each_draw", "median", "mean"]
BelowLimit = Literal["rebuild", "zero", "rule"]
SsbYear = Literal["same", "previous"]

BELOW_LIMIT = (
    "`rebuild` lowers F, to zero if need be, until next year's SSB reaches the limit. `zero` "
    "closes the fishery while SSB is below it. `rule` goes on lowering F in proportion to SSB."
)
SSB_YEAR = "Whether F follows the SSB of its own year, or of the year before (late spawners)."


class Rule(Section):
    """A harvest control rule: F falls in a straight line once SSB is below a trigger."""

    fbar: FValue = setting("fmsy", "The Fbar at and above the trigger, or a reference point.")
    trigger: SsbValue = setting("msy_btrigger", "The SSB below which F falls.")
    origin: Amount | str = setting(0.0, "The SSB at which the line reaches zero, or the `floor`.")
    floor: FValue = setting(0.0, "The Fbar at and below `origin`.")
    below_limit: BelowLimit = setting("rule", BELOW_LIMIT)
    limit: SsbValue = setting("blim", "The limit.", {"below_limit": ("rebuild", "zero")})
    ssb_year: SsbYear = setting("same", SSB_YEAR)
    catch_change: list[float] | None = setting(
        None, "The most that catch may fall and rise in a year, in percent, such as `[-20, 25]`."
    )
    catch_change_above: SsbValue | None = setting(
        None, "Those limits hold only while SSB is at least this. Default: always."
    )
    previous_catch: Positive | None = setting(
        None, "What the rule's first catch is compared with. Default: the catch of the year before."
    )

    @model_validator(mode="after")
    def _has_both_limits(self) -> Self:
        change = self.catch_change
        if change is not None and not (len(change) == 2 and -100 <= change[0] <= 0 <= change[1]):
            raise ValueError("'catch_change' needs a fall and a rise in percent, as in [-20, 25]")
        return self


class OneTarget(Section):
    """What a target of the whole fishery and that of one fleet have in common."""

    KINDS: ClassVar[tuple[str, ...]]

    @property
    def given_kinds(self) -> list[str]:
        return [kind for kind in self.KINDS if getattr(self, kind) is not None]

    def _require_one_kind(self) -> None:
        if len(self.given_kinds) != 1:
            raise ValueError(f"A target needs exactly one of {', '.join(self.KINDS)}")


class FleetTarget(OneTarget):
    """What sets one fleet's F in one year. Give one of the keys from `fbar` to `share`."""

    KINDS = ("fbar", "last_f", "previous_f", "catch", "landings", "share")

    fbar: Amount | None = setting(None, "The fleet's part of Fbar.")
    last_f: Amount | None = setting(None, "A multiple of its F at age in the base year.")
    previous_f: Amount | None = setting(None, "A multiple of its F at age in the year before.")
    catch: Amount | None = setting(None, "Its catch in weight, landed or not.")
    landings: Amount | None = setting(None, "Its landings in weight.")
    share: Share | None = setting(None, "Its share of the catch of all fleets, in weight.")
    offset: Amount = setting(0.0, "A weight that it catches on top of its `share`.")

    @model_validator(mode="after")
    def _has_one_kind(self) -> Self:
        self._require_one_kind()
        if self.offset and self.share is None:
            raise ValueError("An 'offset' needs a 'share'")
        return self


class Target(OneTarget):
    """What sets F in one year. Give one of the keys from `fbar` to `rule`."""

    KINDS = ("fbar", "f", "weighted_f", "last_f", "previous_f", "catch", "landings", "ssb", "rule")

    fbar: FValue | None = setting(None, "An Fbar, `status_quo` or a reference point (`f40`).")
    f: FValue | None = setting(None, "F at the reference age, or a reference point.")
    weighted_f: Amount | None = setting(None, "The sum of F at age times `projection.f_weights`.")
    last_f: Amount | None = setting(None, "A multiple of F at age in the base year.")
    previous_f: Amount | None = setting(None, "A multiple of F at age in the year before.")
    catch: Amount | None = setting(None, "The catch in weight, landed or not.")
    landings: Amount | None = setting(None, "The landings in weight.")
    ssb: SsbValue | None = setting(None, "Next year's SSB, or a reference point (`blim`).")
    rule: Rule | None = setting(None, "A harvest control rule.")
    times: Amount = setting(1.0, "Multiplies the target, as in 0.75 of `f40`.")
    met_in: MetIn | None = setting(None, "Default: the projection's.")
    by_fleet: dict[str, FleetTarget] = setting(
        dict,
        "Targets of single fleets, by name. The other fleets are scaled together to meet the "
        "target of the whole fishery, which is left out if every fleet has its own.",
    )

    @model_validator(mode="after")
    def _has_one_kind(self) -> Self:
        if self.given_kinds or not self.by_fleet:
            self._require_one_kind()
        return self

    @property
    def kind(self) -> str:
        return next(iter(self.given_kinds), "by_fleet")
