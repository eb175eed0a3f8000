//! Jobs, the ways to do them and the resources that those use.

use crate::scenario::record::record;
use crate::scenario::{Kind, Name};

record! {
    Job {
        name: Name => Kind::Key, "What the other tables call this job.", required();
    }
}
