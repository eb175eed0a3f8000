//! A repair for MinGW's C++ library, which the Windows download is built with.
//!
//! At the end of a thread, one hook frees its thread-local objects and another runs their destructors, in the order in
//! which the hooks were first used. HiGHS's scheduler would use the first one first. Its destructor would then read freed
//! memory, and hang the program.

use std::ffi::{c_int, c_void};
use std::ptr::null_mut;
use std::sync::Once;

unsafe extern "C" {
    fn __cxa_thread_atexit(destructor: extern "C" fn(*mut c_void), object: *mut c_void, library: *mut c_void) -> c_int;
}

extern "C" fn do_nothing(_: *mut c_void) {}

/// Must come before any other call of HiGHS.
pub fn destroy_before_freeing() {
    static DONE: Once = Once::new();
    // SAFETY: the destructor lasts as long as the program, and reads nothing.
    DONE.call_once(|| _ = unsafe { __cxa_thread_atexit(do_nothing, null_mut(), null_mut()) });
}
