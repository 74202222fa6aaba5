//! Choosing a backend at run time.

use std::fmt;

/// The name of a trie backend.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// [`PlainBonsai`](super::PlainBonsai), the fastest for factorizing.
    #[default]
    PlainBonsai,
    /// [`CompactBonsai`](super::CompactBonsai).
    CompactBonsai,
    /// [`PlainFk`](super::PlainFk).
    PlainFk,
    /// [`CompactFk`](super::CompactFk).
    CompactFk,
}

impl Backend {
    /// Every backend.
    pub const ALL: &[Self] = &[
        Self::PlainBonsai,
        Self::CompactBonsai,
        Self::PlainFk,
        Self::CompactFk,
    ];

    /// The name on the command line, such as `plain-fk`.
    pub fn name(self) -> &'static str {
        match self {
            Self::PlainBonsai => "plain-bonsai",
            Self::CompactBonsai => "compact-bonsai",
            Self::PlainFk => "plain-fk",
            Self::CompactFk => "compact-fk",
        }
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Evaluates `$body` with `$trie` as the type that `$backend` names.
macro_rules! with_backend {
    ($backend:expr, $trie:ident => $body:expr) => {
        $crate::trie::with_backend!(@each $backend, $trie, $body,
            PlainBonsai CompactBonsai PlainFk CompactFk)
    };
    (@each $backend:expr, $trie:ident, $body:expr, $($name:ident)*) => {
        match $backend {
            $($crate::trie::Backend::$name => {
                type $trie = $crate::trie::$name;
                $body
            })*
        }
    };
}
pub(crate) use with_backend;
