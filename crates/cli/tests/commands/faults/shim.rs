//! A library for `LD_PRELOAD` that makes a share of some calls fail, on some files.
//!
//! `FAULT` is `CALLS ERRNO PERCENT PATH`, as in `read,write 5 10 store/`. A failing write first writes
//! half of its bytes, as a file server that goes away does.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::hash::{BuildHasher, RandomState};

const RTLD_NEXT: isize = -1;

unsafe extern "C" {
    fn dlsym(handle: isize, name: *const c_char) -> *const c_void;
    fn __errno_location() -> *mut c_int;
}

/// The error that this call is to give, if any.
fn fault(call: &str, path: impl FnOnce() -> String) -> Option<c_int> {
    let setting = std::env::var("FAULT").ok()?;
    let [calls, errno, percent, part] = setting.split(' ').collect::<Vec<_>>()[..] else {
        return None;
    };
    let is_drawn = RandomState::new().hash_one(call) % 100 < percent.parse().ok()?;
    let is_named = calls.split(',').any(|name| name == call);
    (is_named && is_drawn && path().contains(part)).then(|| errno.parse().ok())?
}

fn path_of(descriptor: c_int) -> String {
    let path = std::fs::read_link(format!("/proc/self/fd/{descriptor}")).unwrap_or_default();
    path.to_string_lossy().into()
}

fn fail(errno: c_int) -> isize {
    unsafe { *__errno_location() = errno };
    -1
}

/// The C library's own function, which must have the type `F`.
unsafe fn real<F: Copy>(name: &CStr) -> F {
    unsafe { std::mem::transmute_copy(&dlsym(RTLD_NEXT, name.as_ptr())) }
}

type Transfer = extern "C" fn(c_int, *mut c_void, usize) -> isize;

#[unsafe(no_mangle)]
unsafe extern "C" fn open64(path: *const c_char, flags: c_int, mode: c_int) -> c_int {
    let open: unsafe extern "C" fn(*const c_char, c_int, ...) -> c_int = unsafe { real(c"open64") };
    match fault("open", || unsafe { CStr::from_ptr(path) }.to_string_lossy().into()) {
        Some(errno) => fail(errno) as c_int,
        None => unsafe { open(path, flags, mode) },
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn read(descriptor: c_int, bytes: *mut c_void, count: usize) -> isize {
    let read: Transfer = unsafe { real(c"read") };
    fault("read", || path_of(descriptor)).map_or_else(|| read(descriptor, bytes, count), fail)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn write(descriptor: c_int, bytes: *mut c_void, count: usize) -> isize {
    let write: Transfer = unsafe { real(c"write") };
    let Some(errno) = fault("write", || path_of(descriptor)) else {
        return write(descriptor, bytes, count);
    };
    write(descriptor, bytes, count / 2);
    fail(errno)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fdatasync(descriptor: c_int) -> c_int {
    let sync: extern "C" fn(c_int) -> c_int = unsafe { real(c"fdatasync") };
    fault("sync", || path_of(descriptor))
        .map_or_else(|| sync(descriptor), |errno| fail(errno) as c_int)
}
