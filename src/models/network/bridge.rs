//! Between the network on plain numbers and the one on typed ids, while both have users.

use super::typed::{self, CommodityId, Hit, Stranded};
use super::{Network, State};
use crate::graph::typed::{ArcId, LinkId, NodeId};
use crate::models::Halt;
use crate::models::monitor::Monitor;
use crate::scenario::{Routes, Scenario};

impl<'a> Network<'a> {
    pub fn typed(&self) -> typed::Network<'a> {
        let mut builder = typed::NetworkBuilder::new(self.scenario);
        builder.add_links();
        builder.add_demands(if self.listed.is_some() { Routes::Listed } else { Routes::Any });
        builder.build()
    }

    pub fn states_to_plan_for(&self, monitor: &mut Monitor<'_>) -> Result<Vec<State>, Halt> {
        Ok(self.typed().states_to_plan_for(monitor)?.iter().map(typed::State::untyped).collect())
    }

    pub fn states_to_export(&self) -> Result<Vec<State>, Halt> {
        Ok(self.typed().states_to_export()?.iter().map(typed::State::untyped).collect())
    }

    pub fn reserve_for_futures(&self, monitor: &mut Monitor<'_>) -> Result<(), Halt> {
        self.typed().reserve_for_futures(monitor)
    }
}

impl<'a> From<&Network<'a>> for &'a Scenario {
    fn from(network: &Network<'a>) -> Self {
        network.scenario
    }
}

impl<'a> From<&typed::Network<'a>> for &'a Scenario {
    fn from(network: &typed::Network<'a>) -> Self {
        network.scenario
    }
}

impl<'a> typed::Network<'a> {
    pub fn untyped(&self) -> Network<'a> {
        Network::new(self.scenario)
    }
}

impl State {
    pub fn typed(&self) -> typed::State {
        let stranded = |(demand, links): &(usize, Vec<usize>)| Stranded {
            commodity: CommodityId::new(*demand),
            links: links.iter().copied().map(LinkId::new).collect(),
        };
        typed::State {
            name: self.name.clone(),
            hits: self.hits.iter().map(|&(arc, share)| Hit { arc: ArcId::new(arc), share }).collect(),
            dead_nodes: self.dead_nodes.iter().copied().map(NodeId::new).collect(),
            cut_off: self.cut_off.iter().map(stranded).collect(),
            weight: self.weight,
            growth: self.growth,
            volumes: self.volumes.iter().map(|&(demand, volume)| (demand.into(), volume)).collect(),
            flow_costs: self.flow_costs.iter().map(|&(link, cost)| (link.into(), cost)).collect(),
        }
    }
}

impl typed::State {
    pub fn untyped(&self) -> State {
        let cut_off = |cut: &Stranded| (cut.commodity.index(), cut.links.iter().map(|link| link.index()).collect());
        State {
            name: self.name.clone(),
            hits: self.hits.iter().map(|hit| (hit.arc.index(), hit.share)).collect(),
            dead_nodes: self.dead_nodes.iter().map(|node| node.index()).collect(),
            cut_off: self.cut_off.iter().map(cut_off).collect(),
            weight: self.weight,
            growth: self.growth,
            volumes: self.volumes.iter().map(|&(demand, volume)| (demand.into(), volume)).collect(),
            flow_costs: self.flow_costs.iter().map(|&(link, cost)| (link.into(), cost)).collect(),
        }
    }
}
