//! Numbers that cannot be mixed up, and the vectors that they index.

use typed_index_collections::{TiSlice, TiVec};

/// Declares a position in a list of one kind of thing.
macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            #[inline]
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }

            /// The ids at these positions.
            #[allow(dead_code, reason = "not every kind is counted through")]
            pub fn range(
                positions: std::ops::Range<usize>,
            ) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
                positions.map(Self::new)
            }
        }

        impl From<usize> for $name {
            #[inline]
            fn from(index: usize) -> Self {
                Self::new(index)
            }
        }

        impl From<$name> for usize {
            #[inline]
            fn from(id: $name) -> Self {
                id.index()
            }
        }
    };
}
pub(crate) use id;

id! {
    NodeId
}
id! {
    /// A link has two arcs, whether or not both may be used.
    LinkId
}
id! {
    /// One direction of a link. Link `n` has the arcs `2n`, forward, and `2n + 1`, backward.
    ArcId
}

pub type NodeVec<T> = TiVec<NodeId, T>;
pub type NodeSlice<T> = TiSlice<NodeId, T>;
pub type LinkVec<T> = TiVec<LinkId, T>;
pub type LinkSlice<T> = TiSlice<LinkId, T>;
pub type ArcVec<T> = TiVec<ArcId, T>;
pub type ArcSlice<T> = TiSlice<ArcId, T>;

impl LinkId {
    /// From its first end to its second.
    #[inline]
    pub const fn forward(self) -> ArcId {
        ArcId(2 * self.0)
    }

    #[inline]
    pub const fn backward(self) -> ArcId {
        ArcId(2 * self.0 + 1)
    }

    #[inline]
    pub const fn arcs(self) -> [ArcId; 2] {
        [self.forward(), self.backward()]
    }
}

impl ArcId {
    #[inline]
    pub const fn link(self) -> LinkId {
        LinkId(self.0 / 2)
    }

    /// The other arc of its link.
    #[inline]
    pub const fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }

    #[inline]
    pub const fn is_forward(self) -> bool {
        self.0.is_multiple_of(2)
    }

    /// The arc of another link that runs the same way.
    #[inline]
    pub const fn on(self, link: LinkId) -> Self {
        Self(2 * link.0 + self.0 % 2)
    }
}
