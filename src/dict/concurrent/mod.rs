//! Dictionaries that many threads use at once.
//!
//! The keys are divided into *shards*: ranges of keys, each a plain [`Map`](super::Map) behind a lock. Ranges keep the
//! keys that share a start together, so they take little more memory than one map. Shards by hash would take twice as much.
//!
//! A [directory] says which shard has a key. It is never changed, only replaced, so reading it takes no lock. A shard that has
//! more than its share of the keys is [divided](division), and two small neighbours are joined. New shards take their place, and the old
//! ones are *retired*: they are empty for ever. A thread that has been waiting for the lock of a retired shard sees that, and asks
//! the new directory. The range of a shard never changes, so an old directory cannot lead a key to a wrong shard.
//!
//! A thread that holds the lock of a shard for writing never waits for another lock. One that reads all shards at once locks
//! them in the order of their keys. So no two threads can wait for each other.

mod batch;
mod directory;
mod division;
mod id_finder;
mod interner;
mod map;
mod phrases;
mod set;
mod shard;
mod shards;
#[cfg_attr(test, path = "sync_in_tests.rs")]
mod sync;
#[cfg(test)]
mod tests;
mod walk;

pub use interner::ConcurrentInterner;
pub use map::ConcurrentMap;
pub use set::ConcurrentSet;
