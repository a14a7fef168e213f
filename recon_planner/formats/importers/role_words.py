"""The words by which people name zones, hazards, take-off points, targets and roads."""

import re
import unicodedata
from collections import defaultdict

from recon_planner.formats.importers.columns import words_of

_MAX_LENGTH = 200
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)|(?<=\d)(?=[^\W\d])")


def plain(text: str) -> str:
    """Its words in lower case and without accents, with one space between them."""
    return " ".join(words_of(_WORD_BREAK.sub(" ", text[:_MAX_LENGTH])))


def _any_of(phrases: str) -> re.Pattern[str]:
    """Finds them in `plain` text, also in the plural, or with their words run together.

    A `*` stands for the rest of a compound word.
    """
    bodies = defaultdict(list)
    for phrase in sorted(map(str.strip, phrases.split(",")), key=len, reverse=True):
        start = r"\b\w*?" if phrase.startswith("*") else r"\b"
        end = r"\w*" if phrase.endswith("*") else r"(?: ?(?:zone|area|point|site))?(?:e?s)?\b"
        has_spaces = unicodedata.east_asian_width(phrase[0]) != "W"
        bodies[(start, end) if has_spaces else ("", "")].append(" ?".join(words_of(phrase)))
    return re.compile("|".join(f"{a}(?:{'|'.join(each)}){b}" for (a, b), each in bodies.items()))


NO_FLY = _any_of(
    """no fly, no flying, no flight, do not fly, don't fly, no drone, nfz, frz, keep out, keep off,
    non fly, not fly, not a fly, no uav, no uas, no overflight, no overfly, do not overfly, tfr,
    drone ban, flight ban, drone restriction, uas restriction, no access,
    keep away, keep clear, stay out, no go, no entry, do not enter, off limits, exclusion,
    out of bounds, flight restriction, restricted airspace, prohibited airspace, restricted area,
    restricted zone, prohibited area, prohibited zone, forbidden area, forbidden zone,
    *flugverbot*, flugbeschränkung*, *sperrgebiet*, *sperrzone*, sperrfläche*, sperrbereich*,
    verbotszone*, ausschlusszone*, ausschlussfläche*, drohnenverbot*, tabuzone*, kein überflug,
    nicht überfliegen, nicht fliegen, ne pas survoler, ne pas voler, no sobrevolar, non sorvolare,
    non volare, não sobrevoar, não voar,
    zone interdite, zones interdites, vol interdit, survol interdit, interdiction de vol,
    interdiction de survol, interdite de vol, interdite de survol, zone réglementée,
    zona prohibida, zonas prohibidas, vuelo prohibido, prohibido volar, no volar, zona de no vuelo,
    zona restringida, área restringida, área prohibida, exclusión,
    zona vietata, zone vietate, divieto di volo, divieto di sorvolo, zona interdetta, esclusione,
    zona proibida, área proibida, voo proibido, área restrita, zona restrita, exclusão,
    vliegverbod*, verboden gebied, verboden zone, niet vliegen,
    flygförbud*, flyforbud*, flyveforbud*, lentokielto*, zakaz lotów, strefa zakazana, bezletová,
    zakazu lotów, zákaz letů, forbudt område, uçuşa yasak, yasak bölge, larangan terbang,
    απαγορευμένη ζώνη, заборонена зона, запрет полётов,
    бесполётн*, запретная зона, запретные зоны, 限飞, 禁飞, 禁飛, 飛行禁止, 비행금지"""
)
"""Ground to stay out of, whatever else its name says."""

HAZARD = _any_of(
    """obstacle, obstruction, hazard, hazardous, danger, dangerous, avoid, avoidance, restricted,
    prohibited, forbidden, exclude, excluded, restriction, red zone, skull and crossbones,
    *hindernis*, gefahr*, verboten*, meiden,
    interdit, interdite, dangereux, dangereuse, éviter, obstáculo, peligro*, evitar, prohibido,
    prohibida, ostacolo, ostacoli, pericolo*, evitare, vietato, vietata, perigo*, proibido,
    proibida, obstakel*, gevaar*, verboden, hinder, hindring*, przeszkod*, překážk*, препятстви*,
    опасн*, 障碍, 障礙, 障害物, 危险, 危険, 장애물"""
)
"""These may also be part of a target's name, as in `Danger Point lighthouse`."""

THREAT = _any_of("threat, bedrohung*, menace, amenaza, minaccia, minacce, ameaça, dreiging*")

OVERHEAD_LINE = _any_of(
    """power line, power cable, overhead line, overhead cable, overhead wire, transmission line,
    electric line, electricity line, high voltage, hv line, kv, guy wire, zip line, cable car,
    phone wire, ohl, ht line, phone line, telephone line, catenary, stromtrasse*, oberleitung*,
    mittelspannung*, ligne hta, ligne htb, linia energetyczna, kraftlinje*, voimajoh*,
    cableway, ski lift, chair lift, stromleitung*, freileitung*, hochspannung*, *seilbahn*,
    ligne électrique, lignes électriques, haute tension, ligne ht, téléphérique, línea eléctrica,
    líneas eléctricas, tendido eléctrico, alta tensión, elettrodott*, linea elettrica,
    alta tensione, linha elétrica, alta tensão, hoogspanning*, kraftledning*, лэп, 高压线, 送電線"""
)
CRANE = _any_of(
    """crane, tower crane, mobile crane, kran, kräne, baukran, turmkran, turmdrehkran, grue, grúa,
    gru, guindaste, kraan, torenkraan"""
)

NOT = re.compile(
    r"\b(?:no|non|not|without|outside|clear of|ohne|keine?|sans|hors|sin|senza|geen)(?: the)? $"
)
DESCRIBES = _any_of(
    """type, typ, tipo, art, class, classification, klasse, classe, kategorie, catégorie, categoría,
    code, descr*, desc, beschreib*, comment, cmt, kommentar, remark, bemerkung,
    note, sym, symbol, restrict*, feature, object, objekt, zone"""
)
"""Headings under which a file may say what a feature is."""
FREE_OF = re.compile(r"^ (?:free|frei)\b")

GEOFENCE = _any_of(
    """geo fence, geo fencing, geo cage, keep in, stay in, inclusion, geozaun, géorepérage,
    géobarrière, geovalla, geocerca, flight geography, 电子围栏"""
)
FENCE = _any_of("fence, zaun, clôture")
BOUNDARY = _any_of(
    """boundary, boundaries, perimeter, flight area, flight zone, flying area, fly zone,
    operating area, operational area, operations area, *grenze, *grenzen, fluggebiet*,
    flugbereich*, limite, périmètre, zone de vol, perímetro, zona de vuelo, confine, confini,
    area di volo, área de voo, *grens, vlieggebied*, граница, 边界"""
)
"""These name the edge of a site to stay in, or of one to survey."""

SURVEY = _any_of(
    """survey, mapping, inspect, inspection, target, aoi, area of interest, areas of interest,
    region of interest, coverage, scan, search area, befliegung*, kartierung*, vermessung*,
    inspektion*, ziel, ziele, untersuchungsgebiet*, cible, relevé, levé, cartographie, objetivo,
    levantamiento, inspección, rilievo, obiettivo, obiettivi, levantamento, mapeamento, 测区"""
)
FIELD = _any_of(
    """field, parcel, plot, paddock, orchard, vineyard, feld, felder, acker, schlag, parzelle*,
    flurstück*, champ, parcelle, campo, campi, parcela, lote, talhão, appezzamento, particella,
    perceel, percelen, veld, akker, поле"""
)

TAKEOFF = _any_of(
    """take off, launch point, launch site, launch pad, launch area, launch zone, home point,
    home position, home base, landing pad, landing zone, landing site, landing point, landing area,
    *startplatz*, *landeplatz*, décollage, despegue, decollo, decolagem, opstijg*, 起飞点, 起降点"""
)
DEPOT = _any_of(
    "home, base, depot, launch, dock, charger, charging station, startpunkt, basis, thuisbasis"
)
"""These count only as a whole name: `Home farm` and `Bus depot` are places to look at."""

ROAD = _any_of(
    """road, street, lane, highway, road network, route graph, driveway, *straße, *straßen*,
    weg, wege, feldweg*, wegenetz, wegen, rue, chemin, voirie, calle, camino, carretera, strada,
    strade, rua, estrada, straat, straten, дорога, дороги, 道路"""
)

FILLER = _any_of(
    """the, of, to, de, di, du, zone, area, point, site, spot, location, position, line, corner,
    main, primary, secondary, alternate, backup, new, old, known, my, our, drone, uav, rover, robot,
    north, south, east, west, northern, southern, eastern, western, ne, nw, se, sw, nord, süd, sud,
    ost, est, ouest, norte, sur, este, oeste, punkt, punto, zona, ecke"""
)
"""Words that tell apart two things of one kind."""


def without_fillers(words: str) -> str:
    """What is left of `plain` text without those, numbers and single letters."""
    return " ".join(re.sub(r"\b(?:\d+|[a-z])\b", "", FILLER.sub("", words)).split())
