//! Everyday words for sheets and columns, in several languages.
//!
//! They are looser than those of `headings`, and count only where those leave a table incomplete.

use super::headings::{Vocabulary, split_unit, squash, words_of};
use super::mapping::lists_places;
use super::{Mapping, Role, Sheet, numbers};
use crate::scenario::{Kind, TableId};

pub(super) const LINK_SHEETS: &str = "circuit circuits trunks spans connections fibres fibers cables wavelengths \
    backbone topology link links edges arcs lines pipes pipelines mains roads tracks sections segments corridors legs \
    strecken leitungen kanten verbindungen liens liaisons tronçons enlaces tramos łącza odcinki лінії канали дуги";
pub(super) const DEMAND_SHEETS: &str = "traffic demand demands flows services tm od orders shipments trips forecast \
    verkehr bedarf nachfrage trafic demandes tráfico demandas ruch трафік потоки попит";
pub(super) const NODE_SHEETS: &str = "pop pops routers sites devices switches offices towns";
pub(super) const SITE_SHEETS: &str =
    "sites warehouse warehouses depot depots dc dcs hubs candidates lager magazyny склади";
pub(super) const CUSTOMER_SHEETS: &str =
    "customer customers clients stores shops consumers markets outlets kunden clientes klienci клієнти споживачі";
pub(super) const COST_SHEETS: &str = "cost costs rate rates price prices tariff tariffs freight kosten coûts koszty";
/// A matrix of these holds no traffic.
pub(super) const MEASURE_SHEETS: &str =
    "distance distances km miles length lengths time times hours latency delay capacity capacities adjacency";

const PLACE: &str = "site, site name, customer, customer name, client, store, shop, warehouse, depot, dc, plant, factory, \
    facility, supplier, source, consumer, market, location, place, town, city, station, junction, pop, name, id, code, \
    knoten, ort, standort, kunde, nom, ville, nombre, ciudad, nazwa, miasto, назва, місто, вузол";
const SUPPLY: &str = "supply, supplies, production, output, available, inflow, stock, angebot, offre, oferta, podaż";
const NEED: &str = "demand, need, consumption, requirement, required, offtake, outflow, bedarf, nachfrage, verbrauch, \
    demande, demanda, popyt, попит, потреба";

/// Further words for a column, in the tables that have it.
pub const EVERYDAY_HEADINGS: &[(&str, &str)] = &[
    (
        "from",
        "o, orig, from city, from town, from station, origin city, origin zone, from zone, upstream, start point, \
      von, quelle, de, origine, desde, origen, od, z, від, звідки",
    ),
    (
        "to",
        "d, to city, to town, to station, destination city, destination zone, to zone, downstream, end point, \
      nach, bis, ziel, à, vers, hasta, destino, do, до, куди",
    ),
    ("node", PLACE),
    ("lat", "breite, breitengrad, latitud, szerokość, широта, gps lat, site lat, lat deg, lat dd"),
    ("lon", "länge, längengrad, longitud, długość, довгота, долгота, gps lon, gps long, site lon, lon deg, lon dd"),
    (
        "volume",
        "tons, tonnes, ton, t, tonnage, units, pallets, trips, passengers, qty, annual demand, annual volume, \
      menge, verkehr, trafic, tráfico, ruch, обсяг, трафік",
    ),
    ("volume", NEED),
    ("amount", SUPPLY),
    ("unit_cost", "production cost, making cost, cost of making, manufacturing cost, ex works price"),
    ("penalty", "shortage cost, shortage penalty, cost of going short, lost sale cost, stockout cost"),
    ("product", "commodity, good, goods, item, material, sku, produkt, produit, producto, продукт"),
    (
        "capacity",
        "max capacity, max throughput, max flow, kapazität, capacité, capacidad, przepustowość, ємність, пропускна здатність",
    ),
    ("length", "länge, entfernung, longueur, longitud, distancia, długość, довжина, відстань"),
    ("hours", "travel time, transit time, running time, duration, time"),
    (
        "opening_cost",
        "fixed cost, fixed costs, annual fixed cost, setup cost, set up cost, build cost, annual cost, rent, \
      annual rent, lease, capex, investment, fixkosten, coût fixe, coste fijo, koszt stały",
    ),
    ("unit_cost", "variable cost, handling cost, cost per unit, cost per tonne, cost per t, cost per pallet"),
    ("build_cost", "capex, investment, fixed cost, construction cost"),
    ("cost", "rate, freight rate, unit cost, cost per unit, cost per tonne, tariff"),
    ("link", "pipe, main, section, route"),
];

pub(super) fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

pub(super) fn is_called(sheet: &Sheet, list: &str) -> bool {
    words_of(&sheet.name).any(|word| is_among(&word, list))
}

/// The note that bears the earliest of these words, and holds figures if they are wanted.
fn note_headed(sheet: &Sheet, mapping: &Mapping, words: &str, wants_figures: bool) -> Option<usize> {
    let header = mapping.header?;
    let fits = |&at: &usize| !wants_figures || mapping.first_cells(sheet, at).any(numbers::is_numeric);
    let notes =
        Vec::from_iter(mapping.notes().filter(fits).map(|at| (at, squash(split_unit(sheet.cell(header, at)).0))));
    words.split(',').map(squash).find_map(|word| notes.iter().find(|note| note.1 == word)).map(|note| note.0)
}

/// Gives the notes the columns that their everyday headings stand for.
pub(super) fn follow(sheet: &Sheet, mapping: &mut Mapping) {
    if mapping.matrix {
        return;
    }
    let spec = mapping.table.spec();
    let own = (mapping.table == TableId::Nodes).then_some(("name", PLACE));
    for &(name, words) in EVERYDAY_HEADINGS.iter().chain(&own) {
        let Some(column) = spec.column(name).filter(|_| !mapping.has(name)).map(|at| &spec.columns[at]) else {
            continue;
        };
        // A column that must be there is taken even if its cells are spoiled, so that they get their errors.
        let wants_figures = matches!(column.kind, Kind::Number(_)) && !column.required;
        if let Some(at) = note_headed(sheet, mapping, words, wants_figures) {
            mapping.assign(at, name);
        }
    }
    follow_needs(sheet, mapping);
}

/// Takes `Demand` beside `Supply` as what the consumers need.
pub(super) fn follow_needs(sheet: &Sheet, mapping: &mut Mapping) {
    if mapping.table == TableId::Supplies
        && !mapping.roles.contains(&Role::Need)
        && let Some(at) = note_headed(sheet, mapping, NEED, false)
    {
        mapping.roles[at] = Role::Need;
    }
}

/// Lets a table of places say where they are.
pub(super) fn follow_positions(sheet: &Sheet, mapping: &mut Mapping) {
    let Some(header) = mapping.header.filter(|_| lists_places(mapping.table) && !mapping.matrix) else { return };
    let nodes = TableId::Nodes.spec();
    for axes in [["lon", "lat"], ["x", "y"]] {
        let find = |axis: &str| {
            let plain =
                |&at: &usize| Vocabulary::of(TableId::Nodes).column(sheet.cell(header, at)) == nodes.column(axis);
            let words = EVERYDAY_HEADINGS.iter().find(|entry| entry.0 == axis).map_or("", |entry| entry.1);
            let at = mapping
                .notes()
                .find(plain)
                .or_else(|| note_headed(sheet, mapping, words, true).filter(|_| !words.is_empty()));
            at.zip(nodes.column(axis))
        };
        if let [Some(first), Some(second)] = axes.map(find) {
            [first, second].into_iter().for_each(|(at, axis)| mapping.roles[at] = Role::Position(axis));
        }
    }
}

impl Mapping {
    /// As [`Mapping::guess_for`], but with everyday headings where the table would lack a column without them.
    pub(super) fn guess_loosely(sheet: &Sheet, table: TableId) -> Self {
        let plain = Self::guess_for(sheet, table);
        if plain.fits() && (table != TableId::Supplies || plain.has("product")) {
            return plain;
        }
        let mut loose = plain.clone();
        follow(sheet, &mut loose);
        if loose.missing().len() <= plain.missing().len() { loose } else { plain }
    }
}
