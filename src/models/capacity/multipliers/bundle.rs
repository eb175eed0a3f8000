//! The routes of one group of demands in one state: a main route for each, and the alternatives that carry some of it.

use super::groups::{Group, Search};
use super::penalty::{Octet, Penalty, Slot, pack, slot};
use crate::graph::{ArcId, ArcSlice};
use crate::models::flow::{RouteId, RouteList, RoutePool};
use crate::models::network::{CommodityId, Network, Path, ResourceVec};
use fearless_simd::Simd;

/// All shifts pass through the main route, so one that carries less than this share of an alternative gives way to it.
const LEAST_MAIN_SHARE: f32 = 0.3;
/// An alternative is given up if that loses no more than this share of what a new route must save.
const LOSS_FOR_FEWER_ROUTES: f32 = 0.3;

#[derive(Clone, Copy)]
pub struct Piece {
    pub route: RouteId,
    pub volume: f32,
}

#[derive(Clone, Copy)]
struct Alternative {
    member: u32,
    piece: Piece,
    /// How many of the bundle's octets say how it differs from the main route.
    octets: u16,
}

#[derive(Clone, Default)]
pub struct Bundle {
    /// One for each member that the state asks for.
    mains: Vec<Option<Piece>>,
    /// In the order of the members.
    alternatives: Vec<Alternative>,
    octets: Vec<Octet>,
}

/// The routes that all states share, and those that one state has found since. These are numbered on from the pool's.
pub struct Routes<'a> {
    pub pool: &'a RoutePool,
    pub fresh: &'a mut RouteList,
}

impl Routes<'_> {
    #[inline(always)]
    fn path(&self, route: RouteId) -> &[ArcId] {
        match route.index().checked_sub(self.pool.routes.len()) {
            None => self.pool.routes.path(route),
            Some(fresh) => self.fresh.path(RouteId::new(fresh)),
        }
    }

    #[inline]
    pub fn number(&mut self, demand: CommodityId, path: &[ArcId]) -> RouteId {
        let fresh = || RouteId::new(self.pool.routes.len() + self.fresh.push(demand, path).index());
        self.pool.find(demand, path).unwrap_or_else(fresh)
    }
}

/// Works out which resources a shift from one route to another leaves and joins.
pub struct Comparer<'a> {
    network: &'a Network<'a>,
    is_used: ResourceVec<bool>,
    sides: [Vec<Slot>; 2],
    /// Then each resource has a second slot, whose pull is its flow cost whatever its load.
    pub counts_flow_costs: bool,
}

impl<'a> Comparer<'a> {
    pub fn new(network: &'a Network<'a>) -> Self {
        let sides = [(); 2].map(|()| vec![0; 2 * network.resources.len() + 1]);
        Self { network, is_used: network.per_resource(false), sides, counts_flow_costs: false }
    }

    pub fn cost_slot(&self, arc: ArcId) -> Slot {
        slot(self.network.resource(arc)) + self.network.resources.len() as Slot
    }

    /// Appends the octets, and returns how many.
    #[inline]
    fn compare(&mut self, mut from: &[ArcId], mut to: &[ArcId], octets: &mut Vec<Octet>) -> u16 {
        while let ([one, from_rest @ ..], [other, to_rest @ ..]) = (from, to)
            && one == other
        {
            (from, to) = (from_rest, to_rest);
        }
        while let ([from_rest @ .., one], [to_rest @ .., other]) = (from, to)
            && one == other
        {
            (from, to) = (from_rest, to_rest);
        }
        let is_used = self.is_used.as_mut_slice();
        for &arc in from {
            is_used[self.network.resource(arc)] = true;
        }
        // Without branches: which resources both routes use is too hard to predict.
        let mut pick = |path: &[ArcId], if_used: bool, slots: &mut [Slot]| {
            let mut count = 0;
            for &arc in path {
                let resource = self.network.resource(arc);
                slots[count] = slot(resource);
                count += usize::from(std::mem::take(&mut is_used[resource]) == if_used);
            }
            if self.counts_flow_costs {
                slots.copy_within(..count, count);
                slots[count..2 * count].iter_mut().for_each(|slot| *slot += self.network.resources.len() as Slot);
                count *= 2;
            }
            count
        };
        let [leaving, joining] = &mut self.sides;
        let joined = pick(to, false, joining);
        let left = pick(from, true, leaving);
        let before = octets.len();
        pack(&leaving[..left], &joining[..joined], octets);
        (octets.len() - before) as u16
    }
}

/// When a route is worth trying.
#[derive(Clone, Copy)]
pub struct Choosiness {
    /// It is shorter than every route in use by this share.
    pub least_saving: f32,
    /// And it still gains this share of that, after the shifts that were made since the search.
    pub least_left: f32,
}

/// What it takes to look for better routes.
pub struct Rerouting<'a, 'n> {
    pub search: Search<'a>,
    pub lengths: &'a ArcSlice<f32>,
    pub choosiness: Choosiness,
    pub routes: Routes<'a>,
    pub comparer: &'a mut Comparer<'n>,
    pub penalty: &'a mut Penalty,
}

impl Bundle {
    pub fn empty(group: &Group) -> Self {
        Self { mains: vec![None; group.members.len()], ..Self::default() }
    }

    /// Members must come in their order.
    pub fn push(&mut self, member: usize, piece: Piece, routes: &Routes<'_>, comparer: &mut Comparer<'_>) {
        let Some(main) = self.mains[member] else { return self.mains[member] = Some(piece) };
        let octets = comparer.compare(routes.path(main.route), routes.path(piece.route), &mut self.octets);
        self.alternatives.push(Alternative { member: member as u32, piece, octets });
    }

    /// Shifts volume between each alternative and its main route in turn.
    #[inline(always)]
    pub fn balance<S: Simd>(&mut self, simd: S, penalty: &mut Penalty) {
        let mut rest = &self.octets[..];
        for Alternative { member, piece, octets, .. } in &mut self.alternatives {
            let own;
            (own, rest) = rest.split_at(*octets as usize);
            if let Some(main) = &mut self.mains[*member as usize] {
                let step = penalty.shift(simd, own, [main.volume, piece.volume], 0.0);
                main.volume -= step;
                piece.volume += step;
            }
        }
    }

    /// Drops the routes that carry nothing, and shifts volume to those that the search has found. `next` is spare room.
    #[inline(always)]
    pub fn reroute<S: Simd>(&mut self, simd: S, group: &Group, rerouting: Rerouting<'_, '_>, next: &mut Self) {
        let Rerouting { mut search, lengths, choosiness, mut routes, comparer, penalty } = rerouting;
        next.alternatives.clear();
        next.octets.clear();
        let (mut alternatives, mut octets) = (&mut self.alternatives[..], &self.octets[..]);
        let mut path = Path::new();
        for (position, (main, &member)) in self.mains.iter_mut().zip(&group.members).enumerate() {
            let Some(main) = main else { continue };
            let count = count_of(position, alternatives);
            let own;
            (own, alternatives) = std::mem::take(&mut alternatives).split_at_mut(count);
            let is_main_kept = !promote_larger(main, own);

            let main_length = length_of(routes.path(main.route), lengths);
            let distance = search.distance(member);
            let to_beat = distance * (1.0 + choosiness.least_saving);
            let mut is_new = main_length > to_beat;
            for alternative in own {
                let difference;
                (difference, octets) = octets.split_at(alternative.octets as usize);
                if alternative.piece.volume > 0.0 {
                    let route = routes.path(alternative.piece.route);
                    is_new = is_new && length_of(route, lengths) > to_beat;
                    let start = next.octets.len();
                    match is_main_kept {
                        true => next.octets.extend_from_slice(difference),
                        false => {
                            alternative.octets = comparer.compare(routes.path(main.route), route, &mut next.octets)
                        }
                    }
                    let Piece { volume, .. } = alternative.piece;
                    let most_loss = LOSS_FOR_FEWER_ROUTES * choosiness.least_saving * distance;
                    if penalty.take_back(simd, &next.octets[start..], volume, most_loss) {
                        main.volume += volume;
                        next.octets.truncate(start);
                    } else {
                        next.alternatives.push(*alternative);
                    }
                }
            }

            if is_new {
                search.trace(member, &mut path);
                let start = next.octets.len();
                let octets = comparer.compare(routes.path(main.route), &path, &mut next.octets);
                let least_gain = choosiness.least_left * (main_length - distance);
                let volume = penalty.shift(simd, &next.octets[start..], [main.volume, 0.0], least_gain);
                if volume == 0.0 {
                    next.octets.truncate(start);
                    continue;
                }
                main.volume -= volume;
                let piece = Piece { route: routes.number(member.demand, &path), volume };
                next.alternatives.push(Alternative { member: position as u32, piece, octets });
            }
        }
        self.alternatives = next.alternatives.clone();
        self.octets = next.octets.clone();
    }

    pub fn alternative_count(&self) -> usize {
        self.alternatives.len()
    }

    pub fn piece_count(&self) -> usize {
        self.mains.len() + self.alternatives.len()
    }

    /// Each member's pieces in turn, some of which may carry nothing.
    pub fn by_member(&self) -> impl Iterator<Item = impl Iterator<Item = Piece>> {
        let mut rest = &self.alternatives[..];
        self.mains.iter().enumerate().map(move |(member, &main)| {
            let own;
            (own, rest) = rest.split_at(count_of(member, rest));
            main.into_iter().chain(own.iter().map(|it| it.piece))
        })
    }

    pub fn routes_mut(&mut self) -> impl Iterator<Item = &mut RouteId> {
        let pieces = self.mains.iter_mut().flatten().chain(self.alternatives.iter_mut().map(|it| &mut it.piece));
        pieces.map(|piece| &mut piece.route)
    }

    /// Whether the state asks for each member.
    pub fn asked(&self) -> impl Iterator<Item = bool> {
        self.mains.iter().map(Option::is_some)
    }
}

/// How many at the front are the member's.
#[inline(always)]
fn count_of(member: usize, alternatives: &[Alternative]) -> usize {
    let mut count = 0;
    while alternatives.get(count).is_some_and(|it| it.member as usize == member) {
        count += 1;
    }
    count
}

/// True if the main route has changed places with an alternative.
#[inline]
fn promote_larger(main: &mut Piece, alternatives: &mut [Alternative]) -> bool {
    let mut has_changed = false;
    for alternative in alternatives {
        if main.volume < LEAST_MAIN_SHARE * alternative.piece.volume {
            std::mem::swap(main, &mut alternative.piece);
            has_changed = true;
        }
    }
    has_changed
}

#[inline(always)]
fn length_of(path: &[ArcId], lengths: &ArcSlice<f32>) -> f32 {
    // Two sums, so that one addition need not wait for the last.
    let (pairs, rest) = path.as_chunks::<2>();
    let mut sums = [rest.first().map_or(0.0, |&arc| lengths[arc]), 0.0];
    for &[one, other] in pairs {
        sums = [sums[0] + lengths[one], sums[1] + lengths[other]];
    }
    sums[0] + sums[1]
}
