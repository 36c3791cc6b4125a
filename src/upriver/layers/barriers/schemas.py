"""The barrier layers of agencies. To add one, add a Schema; the first that fits is used.

A schema is for what a column's heading and values cannot show, such as numbered codes and units.
The columns that it does not name are judged like any others. Codes may set the type, the grade,
`pass_up`, `eel_pass`, `graded_for_juveniles` and `guided`, for a screen or chute that leads fish
past the turbines.
"""

from upriver.layers.formats import NO, YES
from upriver.layers.purpose import Code, Schema
from upriver.layers.rivers import OSM_TAGS

_PASSABLE, _IMPASSABLE, _FISHWAY = ({"grade": g} for g in ("passable", "impassable", "fishway"))
_OSM_BARRIERS = ("weir", "dam", "waterfall", "lock_gate", "sluice_gate", "floodgate", "check_dam")
_CABD_TYPE = ("feature_type", "feat_type", "feat_typ")
_CABD_GRADE = ("passability_status", "pass_stat")
_CABD_NAME = ("dam_name_en", "fall_name_en", "name_en", "damname_en", "wfname_en")
_NID_HEIGHTS = ("Hydraulic Height (Ft)", "NID Height (Ft)", "Hydraulic Height", "NID Height")

BARRIER_SCHEMAS = (
    Schema(
        "SMHI dams (Sweden)",
        signature=("DAMMID", ("DNAMN", "VHINDER", "FISKVAG", "VERKSMHT", "STATUS", "NORTH")),
        # DAMMHOJD runs from the foundation, so it is not the height that a fish meets.
        columns={"id": "DAMMID", "name": "DNAMN"},
        ignored=("DAMMHOJD",),
        always={"type": "dam"},
        codes=(
            Code("VERKSMHT", (1,), {"type": "hydropower"}),
            Code("VHINDER", (1,), _IMPASSABLE),
            Code("VHINDER", (2,), _PASSABLE),
            # 6 is for eels, 7 leads smolts down, and 9 means that there is none.
            Code("FISKVAG", (1, 2, 3, 4, 5, 8, 10), _FISHWAY),
            Code("FISKVAG", (6,), {"eel_pass": True}),
            Code("FISKVAG", (7,), {"guided": True}),
            Code("FISKAVL", (1,), {"guided": True}),
            Code("STATUS", (2,), {"omit": "a former dam"}),
        ),
    ),
    Schema(
        "barrier survey (Sweden)",
        signature=("VandringshinderID", ("Vandringshindertyp", "För Öring", "Fiskväg")),
        columns={"id": "VandringshinderID", "type": "Vandringshindertyp", "grade": "För Öring"},
        words={"För Öring": {"0": "passable"}},
    ),
    Schema(
        "bcfishpass falls (British Columbia)",
        signature=("barrier_ind", ("falls_id", "falls_name", "blue_line_key")),
        columns={"id": "falls_id", "name": "falls_name"},
        always={"type": "fall"},
        codes=(Code("barrier_ind", YES, _IMPASSABLE), Code("barrier_ind", NO, _PASSABLE)),
    ),
    Schema(
        "bcfishpass crossings (British Columbia)",
        signature=(
            "barrier_status",
            ("aggregated_crossings_id", "crossing_feature_type", "blue_line_key"),
        ),
        columns={
            "id": "aggregated_crossings_id",
            "grade": "barrier_status",
            "river": "gnis_stream_name",
            "drop_m": "outlet_drop",
            "use": "dam_use",
        },
        always={"type": "culvert", "graded_for_juveniles": True},
        codes=(
            Code("crossing_feature_type", ("DAM",), {"type": "dam"}),
            Code("crossing_feature_type", ("WEIR",), {"type": "weir"}),
        ),
    ),
    Schema(
        "CABD (Canada)",
        signature=("cabd_id", (*_CABD_TYPE, *_CABD_GRADE, *_CABD_NAME)),
        columns={
            "id": "cabd_id",
            "name": _CABD_NAME,
            "type": _CABD_TYPE,
            "grade": _CABD_GRADE,
            "turbine": "turbine_type",
            "use": "dam_use",
        },
        codes=(
            Code(_CABD_TYPE, ("fishways",), {"omit": "a fishway, not a barrier"}),
            Code(("use_analysis", "useanalysi"), NO, {"omit": "not for network analysis"}),
        ),
    ),
    Schema(
        "National Inventory of Dams (USA)",
        signature=("NID ID", ("Dam Name", "Primary Purpose", "Purposes", "NID Height (Ft)")),
        columns={
            "id": "NID ID",
            "name": "Dam Name",
            "river": ("River or Stream Name", "River"),
            "use": ("Primary Purpose", "Purposes"),
            "height_m": _NID_HEIGHTS,
        },
        units={"height_m": "ft"},
        always={"type": "dam"},
        # These types are of building material.
        ignored=("Primary Dam Type", "Dam Types", "Dam Type"),
    ),
    Schema(
        "WDFW fish passage sites (Washington)",
        signature=("PercentFishPassableCode", "FishPassageBarrierStatusCode"),
        signature_values=("10", "20", "30", "40"),
        columns={"id": "SiteId", "river": "StreamName"},
        codes=(
            *(
                Code("PercentFishPassableCode", (code,), {"pass_up": share})
                for code, share in {10: "0", 20: "0.33", 30: "0.67", 40: "1"}.items()
            ),
            Code("FishPassageBarrierStatusCode", (20,), _PASSABLE),
            *(
                Code("FishPassageFeatureTypeCode", (code,), {"type": kind})
                for code, kind in {1: "culvert", 3: "dam", 5: "natural"}.items()
            ),
        ),
    ),
    Schema(
        "fish passage barriers (Oregon)",
        signature=("fpbFtrTy", "fpbFPasSta"),
        columns={
            "id": "fpbFtrID",
            "name": "fpbFtrNm",
            "type": "fpbFtrTy",
            "grade": "fpbFPasSta",
            "fishway": "fpbFySta",
            "river": "fpbStrNm",
            "height_m": "fpbHeight",
            "drop_m": "fpbDrop",
        },
        units={"height_m": "ft", "drop_m": "ft"},
        words={"fpbFySta": {"FuncOkay": "fishway", "FuncNonCrit": "fishway"}},
        ignored=("fpbFtrSTy",),
    ),
    Schema(
        "ROE (France)",
        signature=("CdObstEcoul", ("LbEtOuvrage", "LbTypeOuvrage")),
        columns={
            "id": "CdObstEcoul",
            "name": "NomPrincipalObstEcoul",
            "type": "LbTypeOuvrage",
            "status": ("LbEtOuvrage", "StObstEcoul"),
            "fishway": tuple(f"LbTypeDispFranchPiscicole{n}" for n in range(1, 6)),
            "use": tuple(f"LbUsageObstEcoul{n}" for n in range(1, 5)),
            "river": "NomEntiteHydrographique",
            "height_m": "HautChutEtObstEcoul",
            "drop_m": "HautChutEtObstEcoul",
        },
        words={"StObstEcoul": {"Validé": "unknown", "Non validé": "unknown", "Gelé": "superseded"}},
    ),
    Schema(
        "AMBER atlas",
        signature=("GUID", ("Longitude_WGS84", "LabelAtlas")),
        columns={"id": "GUID", "type": ("LabelAtlas", "type"), "height_m": "Height"},
    ),
    Schema(
        "OpenStreetMap",
        signature=("waterway",),
        signature_values=OSM_TAGS,
        columns={"id": ("osm_id", "id"), "natural": (), "type": ()},
        always={"omit": "not a barrier by its tags"},
        codes=(
            Code("tunnel", ("culvert",), {"type": "culvert", "omit": ""}),
            *(Code("waterway", (tag,), {"type": tag, "omit": ""}) for tag in _OSM_BARRIERS),
            Code(
                "waterway",
                ("fish_pass",),
                remark="fish passes, which are not matched to barriers: give those a pass_up",
            ),
        ),
    ),
)
