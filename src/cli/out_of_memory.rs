//! Ending in good order when memory runs out, where Rust would abort.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::system;

/// The whole line is made beforehand, as nothing can be allocated by then.
static MESSAGE: OnceLock<String> = OnceLock::new();

/// Sets what the message tells the user to try.
pub fn advise(advice: &str) {
    let _ = MESSAGE.set(format!("lzpdt: out of memory; {advice}\n"));
}

#[cold]
fn end() -> ! {
    static IS_ENDING: AtomicBool = AtomicBool::new(false);
    // One thread says it, and any other waits for the end.
    while IS_ENDING.swap(true, Ordering::SeqCst) {
        std::thread::sleep(Duration::from_secs(1));
    }
    system::remove_partial_output();
    let message = MESSAGE
        .get()
        .map_or("lzpdt: out of memory\n", String::as_str);
    system::exit_at_once(message)
}

#[inline(always)]
fn or_end(memory: *mut u8) -> *mut u8 {
    if memory.is_null() { end() } else { memory }
}

struct EndingAllocator;

#[global_allocator]
static ALLOCATOR: EndingAllocator = EndingAllocator;

// SAFETY: every call goes to `System` unchanged, and `end` neither unwinds nor allocates.
unsafe impl GlobalAlloc for EndingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        or_end(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        or_end(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        or_end(unsafe { System.realloc(memory, layout, new_size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(memory, layout) }
    }
}
