"""The words of barrier tables in English, Swedish, Norwegian, French and German."""

from upriver.layers.headings import Vocabulary

_HYDROPOWER = (
    "hydropower hydro hydroelectr* hydro_electric hydro_power turbine powerplant power_plant "
    "power_station powerhouse power_generation electricity kraftverk vattenkraft* kraftstation "
    "vannkraft* kraftproduksjon kraftproduktion elproduktion wasserkraft* kraftwerk "
    "stromerzeugung energiegewinnung wka"
)
_FISHWAY = (
    "fishway fish_pass fish_ladder ladder salmon_ladder fiskväg fisktrappa laxtrappa fiskpassage "
    "faunapassage omlöp fisketrapp laksetrapp fiskepassasje passe_à_poisson passe_poisson "
    "échelle_à_poisson fischaufstieg* fischpass fischtreppe fischweg fischwanderhilfe"
)
_REMOVED = (
    "removed demolished destroyed dismantled razed gone riven rivet rivna utriv* borttag* raserad "
    "revet fjernet détruit* arasé* dérasé* effacé* supprimé* démoli* disparu* entfernt "
    "abgerissen rückgebaut zurückgebaut beseitigt zerstört"
)
_REMEDIED = "remedied remediated corrected fixed mitigated åtgärda* utbedret saniert"
_SUPERSEDED = "superseded duplicate deleted ersatt dubblett erstattet doublon ersetzt"
_PLANNED = "planned proposed future planera* planlagt prosjektert en_projet projeté* prévu* geplant"
_NATURAL = "natural naturlig naturligt naturel* natürlich*"
_OTHER_FISH = "eel elver lamprey roach coarse cyprinid shad ål mört abborre anguille aal"

HEADINGS = Vocabulary(
    # What a column may hold.
    id="id ids identifier identifiant ident identitet uid uuid guid key ref reference kennung",
    number="no nr num number nummer numéro lnr löpnummer",
    code="code cd kod kode",
    name="name nm namn navn nom bezeichnung toponyme",
    type="type typ ty kind art slag nature subtype",
    category="category kategori catégorie kategorie class klass klasse classe classification",
    passable="passable passerbar passerbart passierbar franchissable durchgängig aop",
    passability="passabil* passibil* passerbarhet passierbarkeit franchissabil* durchgängigkeit "
    "permeab* perméab* pass_up p_up qu qn",
    passage="pass passage passing passasje franchissement franch aufstieg continuité connectivity",
    severity="severity blockage blocked blocking impassable hindergrad barrierewirkung",
    grade="grade grad rating assessment evaluation eval bedömning vurdering bewertung",
    score="score index",
    status="status statut état stat sta",
    condition="condition state tillstånd skick tilstand zustand",
    removed=f"{_REMOVED} {_REMEDIED} {_SUPERSEDED} decommissioned inte_längre_aktuellt rmv",
    removal="removal demolition rivning utrivning riving fjerning rückbau abriss arasement "
    "effacement",
    planned=_PLANNED,
    current="relevant current exists existing standing extant aktuell existant vorhanden finns",
    active="active aktiv actif in_use",
    fishway=f"{_FISHWAY} passage_facility disp_franch dispositif_de_franchissement fpi faa",
    use="use usage purpose function ändamål användning verksamhet syfte formål funksjon bruk "
    "nutzung zweck vocation utilisation",
    hydropower=f"{_HYDROPOWER} power",
    natural=_NATURAL,
    origin="origin ursprung origine",
    height="height hgt ht",
    metric_height="höjd høyde hauteur haut höhe hoehe",
    drop="drop head perch outlet_drop outlet_perch fall_height absturz",
    metric_drop="fallhöjd nivåskillnad höjdskillnad fallhøyde høydeforskjell nivåforskjell "
    "hauteur_de_chute hauteur_chute haut_chute haut_chut ht_chute dénivelé* fallhöhe fallhoehe "
    "absturzhöhe absturzhoehe höhendifferenz höhenunterschied wasserspiegeldifferenz",
    cost="cost price kostnad coût kosten",
    currency="eur euro gbp usd cad sek nok dkk chf kr kronor kroner",
    date="date dt year yr datum år dato année jahr",
    river="river stream watercourse creek vattendrag elv elve rivière cours_d_eau gewässer",
    # What makes a heading more specific.
    barrier="barrier obstacle obst obstruction hinder hindre vandring barriere hindernis wander",
    structure="structure feature ftr site crossing object objekt ouvrage ouvr bauwerk quer "
    "anläggning anlegg konstruktion asset facility lokal",
    dam="dam dams damm demning barrage",
    weir="weir wehr seuil",
    culvert="culvert trumma kulvert",
    fish="fish fisk fiske poisson piscicole fisch aquatic organism",
    salmonid="salmon salmonid trout lax laks öring ørret saumon truite lachs forelle",
    up="up upstream uppströms oppstrøms montaison aufwärts adult spawner",
    smolt="smolt downstream down nedströms nedstrøms dévalaison abstieg abwärts pdown",
    kelt="kelt kel",
    survival="survival överlevnad overlevelse survie",
    share="probability prob proportion fraction share rate efficiency chance andel taux",
    percent="% percent percentage pct perc procent prosent pourcent* prozent",
    m="m metre meter",
    ft="ft feet foot",
    cm="cm",
    visit="survey surveyed visit inspection assessed observed kartering inventering besök",
    filler="of the is has for för a de du d la le l av der des eller fullständigt primary main "
    "principal* hoved huvud haupt overall total estimated est lb libellé label desc description "
    "text value ind flag yn present presence écoul* en fr hydraulic chute chut global unique in "
    "estimate estimé geschätzt* uppskattad beräknad estimert anslått gesamt",
    # What shows that a column is about something else.
    other_fish=_OTHER_FISH,
    elsewhere="owner ägare eier propriétaire road rd route väg veg street rail land county "
    "municipality kommun kommune commune län fylke region district département basin watershed "
    "huc catchment lake reservoir magasin reach segment line node habitat substrate material "
    "source data record entry photo file user observer crew method protocol project permit "
    "licence license konsesjon legal funding hazard risk safety inspector comment note remark "
    "kommentar anmärkning next nearest below above previous old neighbour neighbor count gain "
    "rank priority needed required recommended feasib* potential after target min max input "
    "geometry geom location accuracy elevation altitude sea length width area depth flow water "
    "spillway gate inlet outlet foundation core measure bottleneck snap bypassed password "
    "passenger qa qc review validation access map tide slope gradient cover",
)

CELLS = Vocabulary(
    unknown="unknown unk unassessed not_assessed not_surveyed not_evaluated not_scored no_score "
    "undetermined indeterminate unspecified uncertain no_data missing not_applicable not_known "
    "tbd okänd okänt osäker ej_bedömd ej_bedömt vet_ej ukjent usikker inconnu* indéterminé* "
    "non_renseigné unbekannt keine_angabe nicht_bewertet",
    denial="no non not none without absent absence ej icke inte utan ingen inget saknas ikke uten "
    "sans pas aucun nicht kein ohne",
    # Types
    hydropower=_HYDROPOWER,
    weir="weir tröskel terskel överfall seuil déversoir wehr absturz sohlschwelle",
    dam="dam dams damm demning barrage talsperre staumauer staudamm",
    sluice="sluice lock floodgate tide_gate sluss sluse écluse vanne vannage schleuse siel",
    culvert="culvert trumma kulvert stikkrenne vägpassage ponceau buse dalot durchlass verrohrung",
    ramp="ramp rampe sohlgleite",
    ford="ford vadställe gué furt",
    fall="fall waterfall cascade vattenfall foss chute wasserfall",
    sill="sill apron radier",
    bridge="bridge footbridge viaduct bro bru pont passerelle brücke",
    natural=f"{_NATURAL} beaver rapids bäver bever castor biber",
    built="artificial man_made anthropogenic konstgjor* artificiel* kunstig künstlich*",
    other="other others annan annat övrig övrigt annet autre sonstig* crossing xing road",
    # Grades
    passable="passable passability passage open aop passerbar* franchissable durchgängig "
    "passierbar",
    impassable="impassable unpassable blocked blocking definitiv* opasserbar* upasserbar* "
    "infranchissable unpassierbar undurchgängig",
    barrier="barrier blockage obstacle obstruction hinder vandringshinder barriere hindernis",
    total="total totally complete completely full fully entirely helt totalt fullständig* "
    "absolut* entièrement totalement complet vollständig",
    partial="partial partially partly potential temporal temporary seasonal* reduced limited "
    "difficult moderate minor significant some only high_flow partiel* delvis svår* vanskelig "
    "difficile* temporaire* périodique* eingeschränkt teilweise bedingt zeitweise",
    slight="insignificant negligible",
    severe="severe",
    # Fishways
    unsuited="eel_pass eel_ladder ålledare ålyngel* ålpassage åleleder passe_à_anguille aalleiter "
    "dévalaison smoltränna fischabstieg* broken",
    other_fish=_OTHER_FISH,
    fishway=_FISHWAY,
    fishway_kind="pool denil slot bypass lift elevator baffle* nature_like larinier steeppass trap "
    "passe bassin ralentisseur contournement ascenseur pré_barrage kammar* slitsränna inlöp "
    "kulpetrapp beckenpass schlitzpass umgehung*",
    working="functioning functional working",
    # Statuses
    removed=_REMOVED + " no_structure no_crossing",
    former="former formerly historic historical tidigare f_d tidligere ancien* ehemalig*",
    decommissioned=f"decommissioned {_REMEDIED}",
    superseded=_SUPERSEDED,
    planned=_PLANNED + " to_be",
    building="under_construction en_construction under_bygging im_bau",
    removal="removal demolition rivning rückbau",
    disused="abandoned disused inactive derelict breached ruin ruined failed collapsed obsolete "
    "nedlag* övergiven désaffecté* stillgelegt verfallen",
    standing="standing existing exists extant present active operational operating operation "
    "in_use in_service in_place intact built current normal good fair poor satisfactory befintlig* "
    "eksisterende drift existant* bestehend vorhanden in_betrieb",
    # Uses
    energy="power energy énergie energi kraft",
    other_use="irrigation recreation flood supply navigation bevattning vannforsyning loisir "
    "hochwasser* hydrometr* hydrolog* hydrograph*",
    filler="a an the is to of for with at in and or na fish en de du à par un une i med och og mit "
    "für rivière structure",
)
