//! Bytes that both sides have.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, OnceLock};

use lzpdt_codecs::frame::MAX_HISTORY_LEN;
use lzpdt_codecs::linked::Preset;

use super::anchor_index::{AnchorIndex, Anchors, Spacing};
use super::chains::Chains;
use super::far;

/// The chains cover this many bytes at the end of a reference.
const CHAINED_TAIL_LEN: usize = 1 << 20;

/// Why there is no [`Reference`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReferenceError {
    /// It would be longer than [`Reference::MAX_LEN`].
    #[error("an old version or a dictionary has at most 2 GiB, and this has {len} bytes")]
    #[non_exhaustive]
    TooLong {
        /// Its length.
        len: u64,
    },
    /// The dictionary was written in a newer version of its format.
    #[error("the dictionary has format version {version}; a newer lzpdt is needed")]
    #[non_exhaustive]
    NewerVersion {
        /// Its version.
        version: u8,
    },
    /// The dictionary is not as it was written.
    #[error("the dictionary is damaged or cut short")]
    Damaged,
    /// The size that was asked for is outside `Reference::TRAINED_SIZES`.
    #[error("a trained dictionary has from 256 bytes to 16 MiB, not {size} bytes")]
    #[non_exhaustive]
    BadSize {
        /// The size that was asked for.
        size: usize,
    },
    /// There is nothing to train on.
    #[error("the samples are empty")]
    NoSamples,
}

/// Data that both sides already have, so that a frame can copy from it: the old version of a file, or a
/// dictionary for short records.
///
/// A frame records the checksum of its reference, and cannot be decoded with any other reference. `new`,
/// `from_dictionary`, `train` and `TRAINED_SIZES` need the feature `reference`.
///
/// A reference builds its indexes when it first needs them, and its clones share the indexes. So make a single
/// reference, and use it for all records and on all threads.
///
/// ```
/// use lzpdt::Reference;
///
/// let record = |id: u32| format!(r#"{{"id":{id},"status":"delivered","carrier":"post"}}"#);
/// let trained = Reference::train((0..1000).map(record), 4096)?;
/// let frame = trained.compress(record(2026).as_bytes());
/// assert!(frame.len() < 30);
///
/// // `as_bytes` is what the receiver needs.
/// let loaded = Reference::from_dictionary(trained.as_bytes().to_vec())?;
/// assert_eq!(loaded.decompress(&frame)?, record(2026).as_bytes());
///
/// let old: String = (0..1000).map(record).collect();
/// let new = old.replace(":500,", ":5000,");
/// let old = Reference::new(old)?;
/// let patch = old.compress(new.as_bytes());
/// assert!(patch.len() < 60);
/// assert_eq!(old.decompress(&patch)?, new.as_bytes());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// For streams, see [`Encoder::with_reference`](crate::Encoder::with_reference),
/// [`Decoder::with_reference`](crate::Decoder::with_reference) and
/// [`SeekDecoder::with_reference`](crate::SeekDecoder::with_reference).
#[derive(Clone)]
pub struct Reference(Arc<Shared>);

struct Shared {
    /// The bytes are only ever read, so no panic can leave them half changed.
    bytes: AssertUnwindSafe<Box<dyn AsRef<[u8]> + Send + Sync>>,
    /// Where the bytes to copy from begin. A trained dictionary has its header and tables before them.
    content_start: usize,
    checksum: u32,
    preset: Option<Box<Preset>>,
    chains: OnceLock<Chains>,
    anchors: OnceLock<AnchorIndex>,
}

/// Builds outside the lock of `cell`, which the child of a fork would otherwise find held for ever. Threads that come at
/// once each build, where they would else wait as long.
fn built_once<T>(cell: &OnceLock<T>, build: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let built = build();
        cell.get_or_init(|| built)
    })
}

impl Reference {
    /// The most bytes of a reference: 2 GiB.
    pub const MAX_LEN: u64 = MAX_HISTORY_LEN as u64;

    #[cfg(feature = "reference")]
    pub(super) fn of_parts(
        bytes: Box<dyn AsRef<[u8]> + Send + Sync>,
        content_start: usize,
        checksum: u32,
        preset: Option<Box<Preset>>,
    ) -> Self {
        Self(Arc::new(Shared {
            bytes: AssertUnwindSafe(bytes),
            content_start,
            checksum,
            preset,
            chains: OnceLock::new(),
            anchors: OnceLock::new(),
        }))
    }

    /// The bytes that the reference was made from. For a trained dictionary, save these bytes and load them with
    /// `from_dictionary`.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        (**self.0.bytes).as_ref()
    }

    /// The checksum by which a frame names this reference. [`Info::references`](crate::Info::references) lists the
    /// checksums that compressed data needs.
    #[inline]
    pub fn checksum(&self) -> u32 {
        self.0.checksum
    }

    /// Whether it is a trained dictionary, which also has codes for its records.
    pub fn is_trained(&self) -> bool {
        self.0.preset.is_some()
    }

    #[inline]
    pub(super) fn content(&self) -> &[u8] {
        &self.as_bytes()[self.0.content_start..]
    }

    #[inline]
    pub(super) fn preset(&self) -> &Preset {
        self.0
            .preset
            .as_deref()
            .unwrap_or_else(|| Preset::untrained())
    }

    /// Whether its chains have all of it.
    pub(super) fn is_short(&self) -> bool {
        self.content().len() <= CHAINED_TAIL_LEN
    }

    pub(super) fn chains(&self) -> &Chains {
        built_once(&self.0.chains, || {
            let content = self.content();
            let mut chains = Chains::new(content.len().min(CHAINED_TAIL_LEN));
            chains.add(
                content,
                content.len().saturating_sub(CHAINED_TAIL_LEN)..content.len(),
                0,
            );
            chains
        })
    }

    pub(super) fn spacing(&self) -> Spacing {
        far::spacing_for_reference(self.content().len())
    }

    pub(super) fn anchors(&self) -> &AnchorIndex {
        built_once(&self.0.anchors, || {
            let mut index = AnchorIndex::new(self.content().len(), self.spacing().rarity_bits);
            index.add(self.spacing(), self.content(), 0, &mut Anchors::new());
            index
        })
    }
}

impl fmt::Debug for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reference")
            .field("len", &self.as_bytes().len())
            .field("checksum", &format_args!("{:08x}", self.checksum()))
            .field("is_trained", &self.is_trained())
            .finish()
    }
}
