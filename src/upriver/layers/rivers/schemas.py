"""The river layers of agencies. To add one, add a Schema; the first that fits is used."""

from dataclasses import replace

from upriver.layers.purpose import Code, Names, Schema, names

_STREAM, _LAKE, _SEA, _CANAL, _TUNNEL, _HEADRACE = (
    {"kind": kind} for kind in ("stream", "lake", "sea", "canal", "tunnel", "headrace")
)
_CULVERT = {"covered": True}
_SIDE, _DRY, _AGAINST = {"side_channel": True}, {"intermittent": True}, {"against_flow": True}
_READ_BACKWARDS = "marked as drawn against the flow, and so read backwards"
# Columns that users add to an agency's layer.
_OWN_ID, _OWN_ORDER = ("id", "reach_id"), ("strahler", "stream_order")
_ELVIS_ID = ("streknLnr", "strekningLnr")
_OS_START, _OS_END = ("start_node", "startNode"), ("end_node", "endNode")
_OSM_CHANNELS = ("river", "stream", "brook", "canal", "ditch", "drain", "flowline", "link")
OSM_TAGS = (*_OSM_CHANNELS, "weir", "dam", "waterfall")
NO_NAME = ("NR", "NC", "UNK", "N_A", "N_P")
"""What agencies write for a river that has no name."""

_NHD_TYPE = ("FType", "FCode")
_NHD_CHANNELS = (
    *("StreamRiver", "ArtificialPath", "CanalDitch", "Connector", "460", "558", "336", "334"),
    *("46000", "46003", "46006", "46007", "55800", "33600", "33400"),
)
_NHD_CODES = (
    Code(_NHD_TYPE, ("CanalDitch", 336, 33600, 33601, 33603), _CANAL),
    Code("FType", ("Pipeline", "Underground Conduit", 428, 420), _TUNNEL),
    Code("FCode", (*range(42000, 42004), *range(42800, 42824)), _TUNNEL),
    Code("FCode", (42809, 42810, 42811, 42812), _HEADRACE),
    # General and stormwater pipes at or below the surface are how piped streams are mapped.
    Code("FCode", (42805, 42807, 42814, 42820, 42821, 42823), _STREAM | _CULVERT),
    Code("FCode", (46003, 46007, 46800), _DRY),
    Code(_NHD_TYPE, ("Coastline", 566, 56600), {"omit": "a coastline"}),
    Code(
        _NHD_TYPE,
        ("ArtificialPath", 558, 55800),
        remark="paths through lakes or wide rivers, which count as rearing habitat unless lake "
        "polygons, or a WBAreaType or lake column, say that they are lakes",
    ),
    Code("WBAreaType", ("LakePond", "Reservoir"), _LAKE),
)
_BD_TOPO_REGIME = ("regime", "persistance")
_BD_TOPO_FLOW = ("sens_de_l_ecoulement", "SENS_ECOUL")
_BD_TOPO_LAKES = (
    *("Lac", "Lagune", "Mare", "Retenue", "Retenue-barrage", "Retenue-digue", "Réservoir-bassin"),
    *("Plan d'eau de gravière", "Plan d'eau de mine"),
)

TAUDEM = Schema(
    "TauDEM",
    signature=("LINKNO", "DSLINKNO"),
    columns={
        "id": (*_OWN_ID, "LINKNO"),
        "next_id": "DSLINKNO",
        "order": ("strmOrder", *_OWN_ORDER),
        "drainage_km2": ("DSContArea", "DS_Cont_Ar"),
    },
    units={"drainage_km2": "m2"},
    next_refers_to="LINKNO",
    drawn="upstream",
)


def _openstreetmap(tag: Names, *more: str) -> Schema:
    """`tag` is the column that holds the waterway tag, and `more` are others that must be there."""
    return Schema(
        "OpenStreetMap",
        signature=(tag, *more),
        signature_values=OSM_TAGS,
        columns={"id": ("osm_id", "id"), "intermittent": ()},
        drawn="downstream",
        always={"omit": "not a watercourse by its waterway tag"},
        codes=(
            Code(tag, (*_OSM_CHANNELS, "tidal_channel", "pressurised", "wadi"), {"omit": ""}),
            Code(tag, ("canal",), _CANAL),
            Code("tunnel", ("flooded",), _TUNNEL),
            # However long its tunnel, a stream or a drain is still one.
            Code(tag, ("river", "stream", "brook"), _STREAM),
            Code(tag, ("ditch", "drain"), _CANAL),
            Code("tunnel", ("yes", "culvert", "flooded", "covered"), _CULVERT),
            Code(tag, ("tidal_channel",), _SEA),
            Code(tag, ("flowline",), _LAKE),
            Code(tag, ("pressurised",), _TUNNEL),
            Code("usage", ("headrace", "tailrace", "penstock"), _HEADRACE),
            Code(tag, ("wadi",), _DRY),
            Code("intermittent", ("yes", "seasonal", "ephemeral", "dry"), _DRY),
            Code("seasonal", ("yes", "spring", "summer", "autumn", "winter", "wet_season"), _DRY),
            Code(tag, ("fish_pass",), {"omit": "a fish pass, not an open way round"}),
        ),
    )


RIVER_SCHEMAS = (
    Schema(
        "SVAR (Sweden)",
        signature=("RSTID", ("RSTID_NED", "LINJEKOD")),
        columns={"id": "RSTID", "next_id": "RSTID_NED", "name": "VNAMN"},
        next_refers_to="RSTID",
        codes=(
            Code("LINJEKOD", (21, 22, 25), _LAKE),
            Code("LINJEKOD", (26, 27), _SEA),
            Code("LINJEKOD", (30, 31), _CANAL),
            Code("LINJEKOD", (40, 41, 42), _TUNNEL),
            Code("LINJEKOD", (11, 24, 25, 27, 31, 41), _SIDE),
            Code("LINJEKOD", (42,), {"omit": "a transfer tunnel, which would join two rivers"}),
        ),
    ),
    Schema(
        "ELVIS (Norway)",
        signature=(_ELVIS_ID,),
        columns={"id": _ELVIS_ID, "name": "elvenavn", "order": ("elveorden", "elveordenStrahler")},
        codes=(
            Code("vatnLnr", None, _LAKE),
            Code(("objType", "objektType"), ("InnsjøMidtlinje",), _LAKE),
        ),
    ),
    Schema(
        "OS Open Rivers (Britain)",
        signature=(("form", "flow_direction", "flow"), _OS_START, _OS_END),
        signature_values=(
            *("inlandRiver", "tidalRiver", "lake", "canal"),
            *("in direction", "in opposite direction"),
        ),
        columns={
            "id": ("identifier", "id"),
            "name": ("watercourse_name", "name1"),
            "from_node": _OS_START,
            "to_node": _OS_END,
        },
        drawn="downstream",
        codes=(
            Code("form", ("lake",), _LAKE),
            Code("form", ("canal",), _CANAL),
            Code("form", ("tidalRiver",), _SEA, remark="tidal, and so counted as sea"),
            Code(
                ("flow_direction", "flow"),
                ("in opposite direction",),
                _AGAINST,
                remark=_READ_BACKWARDS,
            ),
        ),
    ),
    Schema(
        "NHDPlus (USA)",
        signature=(("COMID", "NHDPlusID"), ("Hydroseq", "FromNode", "FTYPE", "TotDASqKM")),
        columns={
            "id": ("COMID", "NHDPlusID"),
            "name": "GNIS_NAME",
            "from_node": "FromNode",
            "to_node": "ToNode",
            "next_id": "DnHydroseq",
            "order": "StreamOrder",
            "drainage_km2": "TotDASqKM",
            "flow_m3s": ("q0001e", "QE_MA", "QEMA"),
        },
        units={"flow_m3s": "cfs"},
        next_refers_to="Hydroseq",
        drawn="downstream",
        codes=(*_NHD_CODES, Code("Divergence", (2,), _SIDE)),
    ),
    Schema(
        "NHD (USA)",
        signature=(_NHD_TYPE, ("Permanent_Identifier", "ReachCode", "GNIS_ID", "GNIS_Name")),
        signature_values=_NHD_CHANNELS,
        columns={
            "id": (*_OWN_ID, "Permanent_Identifier"),
            "name": "GNIS_Name",
            "order": ("StreamOrder", *_OWN_ORDER),
            "drainage_km2": "TotDASqKM",
        },
        drawn="downstream",
        codes=(*_NHD_CODES, Code("FlowDir", (0,), remark="of unknown direction, by FlowDir")),
    ),
    Schema(
        "Freshwater Atlas (British Columbia)",
        signature=("linear_feature_id", ("edge_type", "blue_line_key", "gnis_name", "gradient")),
        columns={
            "id": "linear_feature_id",
            "name": "gnis_name",
            "order": "stream_order",
            "slope": "gradient",
            "width_m": "channel_width",
        },
        drawn="upstream",
        codes=(
            Code("edge_type", (1200, 1300, 1400, 1450, 1475), _LAKE),
            Code("edge_type", (1425,), _TUNNEL),
            Code("edge_type", (2000, 2300), _CANAL),
            Code("feature_code", ("GA24850150",), _DRY),
            Code("edge_type", (1100, 1150, 1300, 1350), _SIDE),
            Code(
                "channel_width_source",
                ("MODELLED",),
                remark="given a modelled width, not a measured one",
            ),
        ),
    ),
    Schema(
        "HydroRIVERS",
        signature=("HYRIV_ID",),
        columns={
            "id": "HYRIV_ID",
            "next_id": "NEXT_DOWN",
            "drainage_km2": "UPLAND_SKM",
            "flow_m3s": "DIS_AV_CMS",
            "order": "ORD_STRA",
        },
        next_refers_to="HYRIV_ID",
        drawn="downstream",
    ),
    Schema(
        "REC2 (New Zealand)",
        signature=("nzsegment", ("NextDownID", "CUM_AREA")),
        columns={
            "id": (*_OWN_ID, "nzsegment"),
            "next_id": "NextDownID",
            "order": ("StreamOrder", *_OWN_ORDER),
            "drainage_km2": "CUM_AREA",
        },
        units={"drainage_km2": "m2"},
        next_refers_to=("nzsegment", "HydroID"),
        drawn="downstream",
        codes=(Code("LID", None, _LAKE),),
    ),
    Schema(
        "Arc Hydro",
        signature=("HydroID", "NextDownID"),
        columns={
            "id": (*_OWN_ID, "HydroID"),
            "next_id": "NextDownID",
            "name": "GNIS_Name",
            "order": ("StreamOrder", *_OWN_ORDER),
            "drainage_km2": "TotDASqKM",
        },
        next_refers_to="HydroID",
        drawn="downstream",
        codes=(Code("FlowDir", (2, "AgainstDigitized"), _AGAINST, remark=_READ_BACKWARDS),),
    ),
    Schema(
        "MERIT Basins",
        signature=("COMID", "NextDownID"),
        columns={
            "id": (*_OWN_ID, "COMID"),
            "next_id": "NextDownID",
            "order": _OWN_ORDER,
            "drainage_km2": "uparea",
        },
        next_refers_to="COMID",
        drawn="upstream",
    ),
    Schema(
        "EU-Hydro",
        signature=("NEXTDOWNID", ("DFDD", "nameText", "WCOURSE_ID", "STRAHLER"), "OBJECT_ID"),
        columns={
            "id": "OBJECT_ID",
            "next_id": "NEXTDOWNID",
            "name": "nameText",
            "order": "STRAHLER",
        },
        next_refers_to="OBJECT_ID",
        codes=(Code("DFDD", ("BH020", "BH030"), _CANAL), Code("HYP", (2, 3, 4), _DRY)),
    ),
    TAUDEM,
    Schema(
        "BD TOPO (France)",
        signature=("fictif", (*_BD_TOPO_REGIME, *_BD_TOPO_FLOW, "franchisst")),
        columns={
            "id": (*_OWN_ID, "cleabs"),
            "name": ("nom", "cpx_toponyme_de_cours_d_eau", "NOM_C_EAU"),
            "order": _OWN_ORDER,
        },
        drawn="downstream",
        codes=(
            Code("artif", ("Oui",), _CANAL),
            Code("fosse", ("Oui", "true", 1), _CANAL),
            Code("nature", ("Canal",), _CANAL),
            Code("nature", ("Aqueduc", "Ecoulement karstique"), _TUNNEL),
            Code("nature", ("Conduit forcé",), _HEADRACE),
            Code("nature", ("Conduit buse",), _CULVERT),
            Code("franchisst", ("Tunnel",), _CULVERT),
            Code("nature", _BD_TOPO_LAKES, _LAKE),
            Code("nature", ("Ecoulement endoréique",), {"endorheic": True}),
            Code(_BD_TOPO_REGIME, ("Intermittent", "Ephémère", "Sec"), _DRY),
            Code(("type_de_bras", "BRAS"), ("Secondaire",), _SIDE),
            Code(_BD_TOPO_FLOW, ("Sens inverse",), _AGAINST, remark=_READ_BACKWARDS),
            Code(
                "fictif",
                ("Oui", "true", 1),
                remark="centre lines of wide rivers or lakes (fictif), which count as rearing "
                "habitat unless their nature, a lake column or lake polygons say that they are "
                "lakes",
            ),
        ),
    ),
    _openstreetmap(("waterway",)),
    _openstreetmap(("fclass", "type"), "osm_id"),
)


def _as_in_format_1(schema: Schema) -> Schema:
    """The schemas that put the user's own ids first are those that study format 1 did not know.

    It named their lines by id, fid or objectid, or else by number, and estimated their widths
    without the agency's drainage areas and orders.
    """
    if names(schema.columns["id"])[: len(_OWN_ID)] != _OWN_ID:
        return schema
    unread: dict[str, str | Names] = {
        "id": "id",
        "order": _OWN_ORDER,
        "drainage_km2": "drainage_km2",
    }
    return replace(schema, columns={**schema.columns, **unread}, units={})


FORMAT_1_SCHEMAS = tuple(map(_as_in_format_1, RIVER_SCHEMAS))
