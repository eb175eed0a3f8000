//! Jobs, the ways to do them and the resources that those use.

use super::{NODE, PERIOD, TableId};
use crate::scenario::proviso::{CERTAIN, WORK_WAITS};
use crate::scenario::record::record;
use crate::scenario::value::choice;
use crate::scenario::{Kind, Name, Unit};

const JOB: Kind = Kind::Reference(TableId::Jobs);
const RESOURCE: Kind = Kind::Reference(TableId::Resources);

choice! {
    /// How an uncertain volume lies about its mean.
    Distribution {
        Normal = "normal", "A bell curve, whose standard deviation is the spread";
        Uniform = "uniform", "Any volume within the spread of the mean, all equally likely";
    }
}

record! {
    Job {
        name: Name => Kind::Key, "What the other tables call this job.", required();
        node: Name => NODE, "Where it is wanted, for the map.";
        period: Name => PERIOD, "The period in which it must be done, or the first of several. Resources are free again in each period.";
        volume: f64 => Kind::AMOUNT, "How much must be done. With a spread, the mean.", unit(Unit::Volume), required();
        penalty: Option<f64> => Kind::AMOUNT, "The cost of each unit of shortfall. If empty, all must be done.", unit(Unit::MoneyPerVolume);
        spread: f64 => Kind::AMOUNT, "How far the volume may turn out from its mean. 0 if it is certain.", unit(Unit::Volume);
        distribution: Distribution => Kind::Choice(Distribution::CHOICES), "How the uncertain volume is distributed around its mean.", unless(&[CERTAIN]);
        surplus_cost: f64 => Kind::AMOUNT, "With a spread, the cost of each unit that is done and then not wanted.", unit(Unit::MoneyPerVolume), unless(&[WORK_WAITS, CERTAIN]);
        last_period: Name => PERIOD, "The last period in which it may be done. It may then be split freely over the periods from its own to this one.", addition();
    }
}

record! {
    Resource {
        name: Name => Kind::Key, "What the other tables call this resource.", required();
        node: Name => NODE, "Where it stands, for the map.";
        capacity: f64 => Kind::LIMIT, "How much there is in each period, before any purchase: hours, machines or stock.";
        minimum: f64 => Kind::AMOUNT, "The least that must be used in each period.";
        fixed_cost: f64 => Kind::AMOUNT, "Paid once if any of it is used.", unit(Unit::Money);
    }
}

record! {
    /// One of the resources that a process draws on.
    ProcessUse {
        process: Name => Kind::GroupKey, "The process's name. Rows with the same name are used together.", required();
        resource: Name => RESOURCE, "A resource that it uses.", required();
        amount: f64 = 1.0 => Kind::AMOUNT, "How much of the resource one unit of the process uses.";
    }
}

record! {
    JobWay {
        job: Name => JOB, "The job that can be done this way. It may be split among its ways.", required();
        resource: Name => RESOURCE, "The resource that does it.";
        process: Name => Kind::Reference(TableId::Processes), "The process that does it, for a way that uses several resources.";
        output: f64 = 1.0 => Kind::AMOUNT, "How much of the job one unit of the resource or process does, such as the hectares of one machine.", unit(Unit::Volume);
        cost: f64 => Kind::AMOUNT, "The cost of using one unit of the resource or process in this way.", unit(Unit::Money);
    }
}

record! {
    Purchase {
        resource: Name => RESOURCE, "The resource whose capacity it adds to.", required();
        cost: f64 => Kind::AMOUNT, "The price of one unit, less what it is worth at the end.", unit(Unit::Money), required();
        period: Name => PERIOD, "The first period in which it serves. If empty, the first of all.";
        last_period: Name => PERIOD, "The last period in which it serves, as for a hire. If empty, the last of all.";
        most: Option<f64> => Kind::LIMIT, "The most that may be bought. If empty, there is no limit.";
        whole: bool => Kind::Flag, "Whether it comes only in whole units.";
    }
}

record! {
    PeriodCapacity {
        resource: Name => RESOURCE, "The resource whose capacity it sets.", required();
        period: Name => PERIOD, "The period that this row belongs to.", required();
        capacity: f64 => Kind::LIMIT, "How much there is in that period, before any purchase.", required();
    }
}

record! {
    FutureJob {
        future: Name => Kind::Reference(TableId::Futures), "The future that this row belongs to.", required();
        job: Name => JOB, "The job whose volume it sets.", required();
        volume: f64 => Kind::AMOUNT, "The volume in that future.", unit(Unit::Volume), required();
    }
}
