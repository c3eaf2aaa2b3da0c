"""Help that lists a command's options by topic, the everyday ones first."""

from typing import Final

import click

from vrpbtw.cli.fleet_flags import FOR_STOPS, FOR_VEHICLES

_EVERYDAY: Final = "Everyday options"
_SECTIONS: Final = {
    _EVERYDAY: "time_limit paths opens_page fleet vehicles capacity shift depot speed matrix",
    "Vehicles, for a stop list with no fleet table": " ".join(FOR_VEHICLES),
    "Stops, for a stop list that leaves these open": " ".join(FOR_STOPS),
    "Rules for the whole plan": "balance precedence backhaul_only_routes",
    "Travel": "detour traffic roads osrm osrm_profile max_snap_distance duration_unit "
    "distance_unit rounding",
    "Reading files": "columns ignore sheet fleet_sheet time_unit day decimal encoding customers "
    "unlimited_fleet",
    "Re-planning": "initial now left not_left broken_down failed",
    "Pages and pictures": "routes tiles attribution",
    "Search and proof": "seed workers max_iterations paper prove prove_time_limit",
}


class SectionedCommand(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = [one for one in self.get_params(ctx) if isinstance(one, click.Option)]
        records = {one.name: one.get_help_record(ctx) for one in options}
        sections = {
            title: [records.pop(name, None) for name in names.split()]
            for title, names in _SECTIONS.items()
        }
        sections[_EVERYDAY] += records.values()
        for title, found in sections.items():
            if rows := [row for row in found if row]:
                with formatter.section(title):
                    formatter.write_dl(rows)
