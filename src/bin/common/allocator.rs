//! The allocator of the commands on GNU/Linux, and how it is kept within the limits.
//!
//! mimalloc takes the place of `malloc`, so CaDiCaL gets it too, with huge pages.

/// Huge pages and freed pages that linger cost some tens of megabytes, which a limit below this cannot spare.
const ROOMY_MB: u64 = 1500;
/// The next formula can then take the pages of the last, which the kernel would otherwise clear again.
#[cfg(feature = "mimalloc")]
const LINGERING_MILLISECONDS: libc::c_long = 40;

/// The loader runs this before any library has allocated.
#[used]
#[unsafe(link_section = ".preinit_array")]
static AT_START: extern "C" fn() = spare_addresses;

/// Both allocators reserve addresses well ahead, which `ulimit -v` counts as if they were used.
extern "C" fn spare_addresses() {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: `getrlimit` writes only to `limit`.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &raw mut limit) };
    if limit.rlim_cur != libc::RLIM_INFINITY {
        #[cfg(feature = "mimalloc")]
        Setting::ArenaReserve.set(0);
        #[cfg(not(feature = "mimalloc"))]
        // SAFETY: `mallopt` takes no pointers.
        unsafe {
            libc::mallopt(libc::M_ARENA_MAX, 1)
        };
    }
}

/// Trades speed for memory if the limit is tight.
pub fn keep_within(limit_mb: u64) {
    if limit_mb < ROOMY_MB {
        // SAFETY: this request takes no pointers.
        unsafe { libc::prctl(libc::PR_SET_THP_DISABLE, 1_u64, 0_u64, 0_u64, 0_u64) };
    }
    #[cfg(feature = "mimalloc")]
    Setting::PurgeDelay.set(if limit_mb < ROOMY_MB { 0 } else { LINGERING_MILLISECONDS });
}

/// As `mimalloc.h` numbers them, since the crate names only some.
#[cfg(feature = "mimalloc")]
enum Setting {
    PurgeDelay = 15,
    ArenaReserve = 23,
}

#[cfg(feature = "mimalloc")]
impl Setting {
    fn set(self, value: libc::c_long) {
        // SAFETY: no other thread exists yet, and the call takes no pointers.
        unsafe { libmimalloc_sys::mi_option_set(self as _, value) };
    }
}
